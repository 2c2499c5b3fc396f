import { type SQL, sql } from 'drizzle-orm';
import { literal } from '../dialect/postgres/values/literal.js';
import { clause, list, name, selectable, slot, tableName } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';

/** What to do with a row that breaks a unique constraint. */
export interface OnConflict {
  /** Empty for any constraint. */
  readonly target: readonly Column[];
  /** The condition of a partial unique index on the target. */
  readonly where: string | undefined;
  /** The columns to take from the new row. Undefined to leave the stored row alone and not return it. */
  readonly update: readonly Column[] | undefined;
}

export interface Insert {
  readonly mapping: Mapping;
  readonly columns: readonly Column[];
  /** Whether each parameter is an array with a value for each row. */
  readonly many: boolean;
  readonly onConflict: OnConflict | undefined;
  /** The columns that a conflict sets from further parameters, by their `onUpdate`. */
  readonly refreshed: readonly Column[];
  readonly returning: readonly Column[];
  /** Whether to return, last, if the row is new. */
  readonly tellsCreated: boolean;
}

function columnNames(columns: readonly Column[]): SQL {
  return list(columns.map(({ sqlName }) => name(sqlName)));
}

export function returningSql(columns: readonly Column[], ...more: SQL[]): SQL {
  return clause('returning', [
    ...columns.map(({ sqlName, codec }) => selectable(name(sqlName), codec)),
    ...more,
  ]);
}

/** Rows from one array a column, so that the statement is the same for any number of rows. */
export function unnestSql(
  mapping: Mapping,
  columns: readonly Column[],
  alias: SQL,
): { from: SQL; values: SQL[] } {
  const arrays = columns.map((column, at) => {
    if (isSentAsText(column)) return sql`${slot(at)}::text[]`;
    // The subquery never runs. It gives the parameter the column's real type, which may be an enum or a domain.
    return sql`coalesce(${slot(at)}, array(select ${name(column.sqlName)} from ${tableName(mapping)} where false))`;
  });
  const names = columns.map((_, at) => sql.raw(`v${at}`));
  const values = columns.map((column, at) => {
    const value = sql`${alias}.${names[at]}`;
    return isSentAsText(column) ? typedSql(mapping, column, value) : value;
  });
  return { from: sql`unnest(${list(arrays)}) ${alias} (${list(names)})`, values };
}

// `unnest` would flatten arrays, and a custom type may be one, or may separate its items differently.
function isSentAsText({ field }: Column): boolean {
  return field.valueKind === 'array' || field.valueKind === 'custom';
}

function typedSql(mapping: Mapping, { field, codec, sqlName }: Column, text: SQL): SQL {
  const { element } = field;
  const choices = element?.options.choices;
  if (!choices || (element.valueKind !== 'string' && element.valueKind !== 'text'))
    return sql`${text}::${sql.raw(withoutLength(codec.sqlType))}`;
  // The items may be of an enum, whose name only the table knows. So the choices take the column's type,
  // and each item is looked up among them.
  const all = sql.raw(literal(codec.encode(choices)));
  const typed = sql`coalesce(${all}, (select ${name(sqlName)} from ${tableName(mapping)} where false))`;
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

export function insertSql(insert: Insert): SQL {
  const { mapping, columns, many } = insert;
  const created = insert.tellsCreated ? [sql.raw('xmax = 0')] : [];
  const tail = sql`${conflictSql(insert)}${returningSql(insert.returning, ...created)}`;
  const into = sql`insert into ${tableName(mapping)}`;
  if (columns.length === 0) return sql`${into} select from generate_series(1, ${slot(0)}::integer)${tail}`;
  if (!many)
    return sql`${into} (${columnNames(columns)}) values (${list(columns.map((_, at) => slot(at)))})${tail}`;
  const { from, values } = unnestSql(mapping, columns, sql.raw('"#"'));
  return sql`${into} (${columnNames(columns)}) select ${list(values)} from ${from}${tail}`;
}

function conflictSql({ mapping, columns, onConflict, refreshed }: Insert): SQL {
  if (!onConflict) return sql.empty();
  const { target, where, update } = onConflict;
  const partial = where === undefined ? sql.empty() : sql.raw(` where (${where}\n)`);
  const on = target.length > 0 ? sql` on conflict (${columnNames(target)})${partial}` : sql` on conflict`;
  if (!update) return sql`${on} do nothing`;
  const first = Math.max(columns.length, 1);
  // With nothing to update, setting the target to itself still returns the stored row.
  const [taken, source] = update.length > 0 ? [update, sql`excluded`] : [target, tableName(mapping)];
  const assignments = [
    ...taken.map(({ sqlName }) => sql`${name(sqlName)} = ${source}.${name(sqlName)}`),
    ...refreshed.map(({ sqlName }, at) => sql`${name(sqlName)} = ${slot(first + at)}`),
    ...versionBump(mapping),
  ];
  return sql`${on} do update set ${list(assignments)}`;
}

export function versionBump(mapping: Mapping): SQL[] {
  if (!mapping.version) return [];
  const column = name(mapping.version.sqlName);
  return [sql`${column} = ${tableName(mapping)}.${column} + 1`];
}

/**
 * Moves the sequence of table `$1`, column `$2`, forward to `$3`. The lock keeps two callers from moving it
 * back. Plain inserts take no lock and could pass a near `$3` before `setval`, so a short way is walked
 * instead. CASE fixes the order of the steps.
 */
export const ADVANCE_SEQUENCE = `
  select case
    when id is null or pg_sequence_last_value(id) >= $3::bigint then null
    when pg_advisory_xact_lock(1836278643, id::oid::integer) is null then null
    when nextval(id) < $3::bigint - 10000 then setval(id, $3::bigint)
    else cardinality(array(
      select nextval(id) from generate_series(currval(id), $3::bigint) where currval(id) < $3::bigint
    ))
  end
  from (select pg_get_serial_sequence($1, $2)::regclass) sequence (id)`;
