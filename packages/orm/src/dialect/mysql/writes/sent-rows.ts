// Rows that are joined to a table travel as one JSON parameter, so that the statement is the same for any number:
//
//   json_table('[[1, "a"], [2, "b"]]', '$[*]' columns ("#n" for ordinality, "#0" longtext path '$[0]', …)) "#"
import { type SQL, sql } from 'drizzle-orm';
import type { Executor } from '../../executor.js';
import { list, quoteName, tableName } from '../../render.js';
import { cell, columnOf } from '../../write-clauses.js';
import type { Cells, Table, TableColumn } from '../../writes.js';
import { asTemporal } from '../expressions/cast.js';
import { isDecimal } from '../forms/decimals.js';
import { holdsBytes, parameter, selectable } from '../forms/forms.js';
import { either } from '../syntax/variants.js';
import { isSingle } from '../values/codecs.js';
import { chunksOf, sender } from './statements.js';

/** A cell as its column takes it. The column converts it, and refuses what does not fit. */
export function storable(value: SQL, column: TableColumn): SQL {
  return holdsBytes(column) || column.field.valueKind === 'time' ? parameter(value, column) : value;
}

/** The text of a cell in the type in which its column's index can find it. */
function searchable(text: SQL, column: TableColumn): SQL {
  const kind = column.field.valueKind;
  if (isDecimal(column)) return sql`cast(${text} as ${sql.raw(column.codec.sqlType)})`;
  if (holdsBytes(column) || isSingle(column.field)) return parameter(text, column);
  if (['smallInteger', 'integer', 'bigInteger', 'boolean'].includes(kind))
    return sql`cast(${text} as signed)`;
  if (kind === 'float') return sql`cast(${text} as double)`;
  // What json_unquote() gives yields to the column's collation, as a parameter does.
  return asTemporal(sql`json_unquote(json_quote(${text}))`, kind);
}

export function sentRows(columns: readonly TableColumn[]): { from: SQL; texts: SQL[] } {
  const definitions = columns.map((_, at) => `"#${at}" longtext character set utf8mb4 path '$[${at}]'`);
  return {
    from: sql`json_table(${cell(0)}, '$[*]' columns ("#n" for ordinality, ${sql.raw(definitions.join(', '))})) "#"`,
    texts: columns.map((_, at) => sql.raw(`"#"."#${at}"`)),
  };
}

/**
 * Has MySQL look up each sent row by an index. A table that it takes for small it would scan, and so wait for the
 * locks on rows that are not meant. This hint, unlike FORCE INDEX, does no harm where there is no index.
 */
export function byIndex({ meta }: Table): SQL {
  return sql.raw(`/*+ join_prefix("#") index(${quoteName(meta.table)}) */`);
}

export function matching(
  table: Table,
  columns: readonly TableColumn[],
  texts: readonly SQL[],
  operator = '=',
): SQL {
  const pairs = columns.map(
    (column, at) =>
      sql`${columnOf(table, column)} ${sql.raw(operator)} ${searchable(texts[at] as SQL, column)}`,
  );
  return list(pairs, ' and ');
}

/** Numbers go as text, which the server would otherwise print again in its own way. */
export function asJson(rows: readonly Cells[]): string {
  return JSON.stringify(
    rows.map((row) => row.map((value) => (typeof value === 'number' ? String(value) : value))),
  );
}

export function outputsOf(table: Table, columns: readonly TableColumn[]): SQL[] {
  return columns.map((column) => selectable(columnOf(table, column), column));
}

interface Lookup {
  readonly table: Table;
  /** Unique among the rows that meet `where`. */
  readonly by: readonly TableColumn[];
  readonly outputs: readonly SQL[];
  readonly where?: string | undefined;
  readonly nullsNotDistinct?: boolean | undefined;
}

/** For each sought row, in order, the outputs of the stored one, or undefined if there is none. It locks them. */
export type Find = (executor: Executor, sought: readonly Cells[]) => Promise<(unknown[] | undefined)[]>;

export function planLookup({ table, by, outputs, where, nullsNotDistinct }: Lookup): Find {
  const { from, texts } = sentRows(by);
  const on = matching(table, by, texts, nullsNotDistinct ? '<=>' : '=');
  const partial = sql.raw(where === undefined ? '' : ` where (${where}\n)`);
  const selected = list([...outputs, sql.raw('"#"."#n"')]);
  // MySQL cannot lock the rows of a json_table().
  const lock = sql.raw(` for update ${either({ mysql: `of ${quoteName(table.meta.table)}` })}`);
  const select = sender(
    sql`select ${byIndex(table)} ${selected} from ${from} straight_join ${tableName(table)} on ${on}${partial}${lock}`,
  );
  return async (executor, sought) => {
    const found = new Array<unknown[] | undefined>(sought.length).fill(undefined);
    let start = 0;
    for (const chunk of chunksOf(sought)) {
      for (const row of await select(executor, [asJson(chunk)])) found[start + Number(row.pop()) - 1] = row;
      start += chunk.length;
    }
    return found;
  };
}

/** The cells of some of a row's columns. */
export function picker(all: readonly TableColumn[], wanted: readonly TableColumn[]): (row: Cells) => Cells {
  const places = wanted.map((column) => all.lastIndexOf(column));
  return (row) => places.map((at) => row[at] ?? null);
}
