// What the write plans share in sending their statements.
import type { SQL } from 'drizzle-orm';
import type { Executor, Rows } from '../../executor.js';
import { render } from '../../render.js';
import { bindCells } from '../../write-clauses.js';
import type { Cells } from '../../writes.js';
import { grammar } from '../grammar/index.js';
import type { Server } from '../session/connect.js';
import { MAX_KEPT_PARAMETERS } from '../session/prepared-statements.js';
import type { MysqlRows } from '../session/results.js';

export type Send = (
  executor: Executor,
  cells: readonly unknown[],
  values?: readonly unknown[],
) => Promise<MysqlRows>;

export function sender(written: SQL): Send {
  const statement = render(written, grammar);
  return (executor, cells, values = []) => send(executor, statement.sql, bindCells(statement, cells, values));
}

export function send(executor: Executor, text: string, params: readonly unknown[]): Promise<MysqlRows> {
  // The executor's driver is ours.
  return executor.query(text, params) as Promise<MysqlRows>;
}

const servers = new WeakMap<Executor, Server>();

/** Whether the server is MariaDB, whose INSERT can return rows. */
export async function isMariadb(executor: Executor): Promise<boolean> {
  const server =
    servers.get(executor) ?? ((await executor.query('do 0', [], { unreported: true })) as MysqlRows).server;
  servers.set(executor, server);
  return server.isMariadb;
}

/** A statement's share, which fits the smallest usual packet at three bytes a character. */
const MAX_CHARACTERS = 1_000_000;

/** Cuts rows into the runs that one statement can take. */
export function chunksOf(rows: readonly Cells[]): (readonly Cells[])[] {
  if (rows.length === 1) return [rows];
  // Each full run then reuses one prepared statement. Room is left for the values of an upsert.
  const maxRows = Math.floor((MAX_KEPT_PARAMETERS - 100) / Math.max(rows[0]?.length ?? 1, 1));
  const chunks: (readonly Cells[])[] = [];
  let [start, characters] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    let size = 0;
    for (const cell of rows[at] as Cells) size += typeof cell === 'string' ? cell.length + 4 : 4;
    if (at > start && (at - start >= maxRows || characters + size > MAX_CHARACTERS)) {
      chunks.push(rows.slice(start, at));
      [start, characters] = [at, 0];
    }
    characters += size;
  }
  return [...chunks, rows.slice(start)];
}

/** Writes rows chunk by chunk, all or none. */
export function inChunks(
  executor: Executor,
  rows: readonly Cells[],
  write: (chunk: readonly Cells[]) => Promise<Rows>,
): Promise<Rows> {
  const chunks = chunksOf(rows);
  if (chunks.length === 1) return write(rows);
  return together(executor, async () => {
    const results: Rows[] = [];
    for (const chunk of chunks) results.push(await write(chunk));
    const count = results.reduce((sum, result) => sum + result.count, 0);
    return counted(results.flat(), count);
  });
}

/** Makes several statements one write. In a transaction they are already, since a failure dooms it. */
export function together<T>(executor: Executor, work: () => Promise<T>): Promise<T> {
  return executor.inTransaction() ? work() : executor.atomic(work);
}

export function counted(rows: unknown[][], count: number = rows.length): Rows {
  return Object.assign(rows, { count });
}
