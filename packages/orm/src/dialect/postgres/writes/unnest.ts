// Many rows travel as one array a column, so that the statement is the same for any number of them:
//
//   insert into "book" ("title", "pages") select "#"."#0", "#"."#1" from unnest($1, $2) "#" ("#0", "#1")

import { type SQL, sql } from 'drizzle-orm';
import { list, name, tableName } from '../../render.js';
import { cell } from '../../write-clauses.js';
import type { Cells, Table, TableColumn } from '../../writes.js';
import { arrayText } from '../values/codecs.js';
import { literal } from '../values/literal.js';

interface Unnested {
  readonly from: SQL;
  /** Each column's value in the current row. */
  readonly values: SQL[];
}

/** The place of a row among those sent, where `unnestSql` was asked to number them. */
export const POSITION: SQL = sql.raw('"#"."#n"');

export function unnestSql(
  table: Table,
  columns: readonly TableColumn[],
  { numbered = false } = {},
): Unnested {
  const arrays = columns.map((column, at) => {
    if (isSentAsText(column)) return sql`${cell(at)}::text[]`;
    // The subquery never runs. It gives the parameter the column's real type, which may be an enum or a domain.
    return sql`coalesce(${cell(at)}, array(select ${name(column.sqlName)} from ${tableName(table)} where false))`;
  });
  const names = columns.map((_, at) => sql.raw(`"#${at}"`));
  const values = columns.map((column, at) => {
    const value = sql`"#".${names[at]}`;
    return isSentAsText(column) ? typedSql(table, column, value) : value;
  });
  const alias = numbered ? sql`with ordinality "#" (${list(names)}, "#n")` : sql`"#" (${list(names)})`;
  return { from: sql`unnest(${list(arrays)}) ${alias}`, values };
}

/** The cells that `unnestSql` reads. */
export function columnArrays(rows: readonly Cells[]): string[] {
  return (rows[0] ?? []).map((_, at) => arrayText(rows.map((row) => row[at] ?? null)));
}

/** `unnest` would flatten arrays, and a custom type may be one, or may separate its items differently. */
export function isSentAsText({ field }: TableColumn): boolean {
  return field.valueKind === 'array' || field.valueKind === 'custom';
}

function typedSql(table: Table, { field, codec, sqlName }: TableColumn, text: SQL): SQL {
  const { element } = field;
  const choices = element?.options.choices;
  if (!choices || (element.valueKind !== 'string' && element.valueKind !== 'text'))
    return sql`${text}::${sql.raw(withoutLength(codec.sqlType))}`;
  // The items may be of an enum, whose name only the table knows. So the choices take the column's type,
  // and each item is looked up among them.
  const all = sql.raw(literal(codec.encode(choices)));
  const typed = sql`coalesce(${all}, (select ${name(sqlName)} from ${tableName(table)} where false))`;
  const item = sql`(${typed})[array_position(${all}::text[], "#item")]`;
  return sql`case when ${text} is not null then array(select ${item} from unnest(${text}::text[]) "#item") end`;
}

/** A cast to one of these types would cut a long value short, where the column itself refuses it. */
function withoutLength(sqlType: string): string {
  return sqlType
    .replace(/^\s*(varchar|char(acter)?\s+varying)\s*\(.*?\)/i, 'varchar')
    .replace(/^\s*(char|character|bpchar)\b(?!\s+varying)\s*(\(.*?\))?/i, 'bpchar')
    .replace(/^\s*(varbit|bit(\s+varying)?)\b\s*(\(.*?\))?/i, 'varbit');
}
