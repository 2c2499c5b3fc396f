// INSERT IGNORE would also swallow other errors, and store cut values. ON DUPLICATE KEY UPDATE that changes nothing
// skips only duplicates, and locks the stored row. It does not say which rows it skipped, so the statement notes
// their places in a variable:
//
//   insert into "tag" ("name") values (if((@row := 0) …, ?)), (if((@row := 1) …, ?))
//   on duplicate key update "id" = if((@skipped := concat(@skipped, @row, ',')) …, "id")
import type { Executor } from '../../executor.js';
import { quoteName } from '../../render.js';
import type { Cells, Insert, TableColumn } from '../../writes.js';
import type { MysqlRows } from '../session/results.js';
import { flat } from './insert.js';
import type { NewRows } from './new-rows.js';
import { send } from './statements.js';

/** For each row, its `returning` columns, or undefined if it broke a unique constraint. Needs a transaction. */
export type InsertUnlessDuplicate = (
  executor: Executor,
  rows: readonly Cells[],
) => Promise<(unknown[] | undefined)[]>;

interface Attempt {
  readonly result: MysqlRows;
  readonly skipped: ReadonlySet<number>;
}

/** Takes back an attempt. */
class SomeSkipped extends Error {
  constructor(readonly skipped: ReadonlySet<number>) {
    super();
  }
}

export function planInsertUnlessDuplicate({ table }: Insert, newRows: NewRows): InsertUnlessDuplicate {
  const untouched = quoteName((newRows.columns[0] ?? (table.columns[0] as TableColumn)).sqlName);
  const [first, ...others] = newRows.cells;
  const after = (effect: string, value: string): string => `if((${effect}) = -1, null, ${value})`;
  const rowSql = (at: number): string => {
    const effect =
      at === 0 ? "@modelsmith_row := length(@modelsmith_skipped := '')" : `@modelsmith_row := ${at}`;
    return `(${[after(effect, first as string), ...others].join(', ')})`;
  };
  const onDuplicate = (value: string): string => ` on duplicate key update ${untouched} = ${value}`;
  const noting = after(
    "length(@modelsmith_skipped := concat(@modelsmith_skipped, @modelsmith_row, ','))",
    untouched,
  );

  const attempt = async (executor: Executor, rows: readonly Cells[]): Promise<Attempt> => {
    const text =
      rows.length === 1
        ? newRows.valuesSql(1) + onDuplicate(untouched)
        : newRows.head + rows.map((_, at) => rowSql(at)).join(', ') + onDuplicate(noting);
    const result = await send(executor, text, flat(rows));
    if (result.count === rows.length) return { result, skipped: new Set() };
    if (result.count === 0) return { result, skipped: new Set(rows.keys()) };
    const [[noted] = []] = await send(executor, 'select concat(@modelsmith_skipped)', []);
    return { result, skipped: new Set(String(noted).split(',').slice(0, -1).map(Number)) };
  };

  const insert: InsertUnlessDuplicate = async (executor, rows) => {
    if (rows.length > 1 && first === undefined) {
      const results: (unknown[] | undefined)[] = [];
      for (const row of rows) results.push(...(await insert(executor, [row])));
      return results;
    }
    const spread = (
      skipped: ReadonlySet<number>,
      stored: readonly (unknown[] | undefined)[],
    ): (unknown[] | undefined)[] => {
      let next = 0;
      return rows.map((_, at) => (skipped.has(at) ? undefined : stored[next++]));
    };
    const without = (skipped: ReadonlySet<number>): Cells[] => rows.filter((_, at) => !skipped.has(at));
    const insertAndRead = async (): Promise<(unknown[] | undefined)[]> => {
      const { result, skipped } = await attempt(executor, rows);
      if (skipped.size === rows.length) return spread(skipped, []);
      // Between skipped rows, generated ids need not follow each other. So the others are inserted afresh.
      if (skipped.size > 0 && newRows.serial) throw new SomeSkipped(skipped);
      return spread(skipped, await newRows.returned(executor, without(skipped), result));
    };
    // Nested, so that nothing else comes between the statement and the reading of its variable.
    return (rows.length === 1 ? insertAndRead() : executor.atomic(insertAndRead)).catch(
      async (error: unknown) => {
        if (!(error instanceof SomeSkipped)) throw error;
        return spread(error.skipped, await insert(executor, without(error.skipped)));
      },
    );
  };
  return insert;
}
