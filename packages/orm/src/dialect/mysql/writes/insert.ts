import type { Executor, Rows } from '../../executor.js';
import { clause, render } from '../../render.js';
import type { Cells, Insert, RowsPlan } from '../../writes.js';
import { grammar } from '../grammar/index.js';
import { NewRows } from './new-rows.js';
import { outputsOf } from './sent-rows.js';
import { counted, inChunks, isMariadb, send, together } from './statements.js';

export function planInsert(insert: Insert): RowsPlan {
  const newRows = new NewRows(insert);
  const single = newRows.valuesSql(1);
  const returning = returningSql(insert);

  const write = async (executor: Executor, rows: readonly Cells[]): Promise<Rows> => {
    const [text, params] =
      rows.length === 1 ? [single, rows[0] as Cells] : [newRows.valuesSql(rows.length), flat(rows)];
    if (newRows.needsReading && (await isMariadb(executor))) return send(executor, text + returning, params);
    const insertAndRead = async (): Promise<Rows> =>
      counted(await newRows.returned(executor, rows, await send(executor, text, params)));
    return newRows.needsReading ? together(executor, insertAndRead) : insertAndRead();
  };
  return async (executor, rows) =>
    inChunks(executor, await newRows.complete(executor, rows), (chunk) => write(executor, chunk));
}

/** MariaDB's alone. */
export function returningSql({ table, returning }: Insert): string {
  return render(clause('returning', outputsOf(table, returning)), grammar).sql;
}

/** Many times faster than the built-in. */
export function flat(rows: readonly Cells[]): unknown[] {
  const cells: unknown[] = [];
  for (const row of rows) for (const cell of row) cells.push(cell);
  return cells;
}
