import type { Rows } from '../../executor.js';
import type { Cursor, CursorRequest } from '../../session.js';
import { SqliteDriver } from './driver.js';

let cursors = 0;

/** A cursor gives the rows as they were when it began, whatever is written between its batches. */
export async function openCursor(request: CursorRequest): Promise<Cursor> {
  const { pool, statement, translate } = request;
  const rethrow = (error: unknown): never => {
    throw translate(error, statement);
  };
  const lent = pool instanceof SqliteDriver ? await pool.lendReader().catch(rethrow) : undefined;
  if (!lent) return copiedCursor(request);
  try {
    const next = lent.reader.iterate(statement);
    const fetch = async (count: number): Promise<Rows> => {
      const rows = next(count);
      return Object.assign(rows, { count: rows.length });
    };
    return { fetch: (count) => fetch(count).catch(rethrow), close: async () => lent.close() };
  } catch (error) {
    lent.close();
    return rethrow(error);
  }
}

/** On the writer's own connection a read would see the loop's writes, so the rows are first set aside. */
async function copiedCursor({ statement, onSession }: CursorRequest): Promise<Cursor> {
  const table = `temp.modelsmith_cursor_${++cursors}`;
  const run = (sql: string, params: CursorRequest['statement']['params'] = []): Promise<Rows> =>
    onSession((session) => session.query({ sql, params }));
  await run(`create table ${table} as ${statement.sql}`, statement.params);
  let taken = 0n;
  return {
    async fetch(count) {
      const rows = await run(`select * from ${table} where _rowid_ > ? order by _rowid_ limit ?`, [
        taken,
        BigInt(count),
      ]);
      taken += BigInt(rows.length);
      return rows;
    },
    close: () => run(`drop table if exists ${table}`).then(ignore, ignore),
  };
}

function ignore(): void {}
