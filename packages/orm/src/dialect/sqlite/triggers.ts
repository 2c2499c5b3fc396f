// What a table's triggers mean for a write. SQLite's cannot change a row before it is stored. They update it
// afterwards, which RETURNING does not see, or they take the write's place.
import { type SQL, sql } from 'drizzle-orm';
import type { Executor, Rows } from '../executor.js';
import { list, name, render, tableName } from '../render.js';
import { bindCells, cell } from '../write-clauses.js';
import type { Table, TableColumn, WriteVerb } from '../writes.js';
import { call } from './functions/index.js';
import { grammar } from './grammar.js';
import { storageOf } from './values/storage.js';

const ROWID = sql.raw('_rowid_');

type Plan<Args extends unknown[]> = (executor: Executor, ...args: Args) => Promise<Rows>;

/** Plans a write that gives these columns as its triggers have left them. `plan` gets what to put after RETURNING. */
export function readingBack<Args extends unknown[]>(
  table: Table,
  columns: readonly TableColumn[],
  plan: (returned: readonly SQL[]) => Plan<Args>,
): Plan<Args> {
  const outputs = columns.map((column) => outputOf(table, column));
  if (!columns.some(isFilled)) return plan(outputs);
  const hasKey = table.key.length > 0 && !table.key.some(isFilled);
  const key = hasKey ? table.key.map(({ sqlName }) => name(sqlName)) : [ROWID];
  const write = plan([...key.map((part) => call('tagged', part)), ...outputs]);
  const same = key.map((part, at) => sql`${part} = ${call('untagged', cell(at))}`);
  const read = render(
    sql`select ${list(outputs)} from ${tableName(table)} where ${list(same, ' and ')}`,
    grammar,
  );
  return (executor, ...args) =>
    executor.atomic(async () => {
      const rows = await write(executor, ...args);
      for (const [at, row] of rows.entries()) {
        const [stored] = await executor.query(read.sql, bindCells(read, row, []));
        rows[at] = stored ?? row.slice(key.length);
      }
      return rows;
    });
}

function isFilled({ field }: TableColumn): boolean {
  return field.options.filledByDatabase === true;
}

function outputOf(table: Table, column: TableColumn): SQL {
  const value = name(column.sqlName);
  // A key that is not declared NOT NULL takes NULL, as `id INT PRIMARY KEY` does where a number was expected.
  const mustBeThere = table.key.includes(column) && !isFilled(column);
  return grammar.selectable(
    mustBeThere ? sql`ifnull(${value}, ${call('missing_key', value)})` : value,
    column,
  );
}

const INDIRECTIONS = `select
  exists (select 1 from main.sqlite_schema where tbl_name = ? collate nocase
    and (type = 'view' or type = 'trigger' and sql like '%raise%ignore%')),
  not exists (select 1 from pragma_table_info(?) where pk)
    and not exists (select 1 from pragma_index_list(?) where "unique")`;

/** A trigger may store a row elsewhere and report none, and one key may match several rows. */
export async function indirectWrites(executor: Executor, { meta, key }: Table): Promise<WriteVerb[]> {
  const [[isDiverted, repeatsKeys] = []] = await executor.query(INDIRECTIONS, Array(3).fill(meta.table), {
    unreported: true,
  });
  if (isDiverted) return ['insert', 'update', 'delete'];
  // Two texts can stand for one instant.
  return repeatsKeys || key.some((column) => storageOf(column) === 'looseInstant')
    ? ['update', 'delete']
    : [];
}
