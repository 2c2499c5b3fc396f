import { type SQL, sql } from 'drizzle-orm';
import { clause, list, name, param, slot, tableName } from '../dialect/render.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { Bound, isSliced, type Query, type Term } from '../query/query.js';
import { returningSql, unnestSql, versionBump } from './insert.js';
import { keySql, keysSql, lockSql, pickRows, whereSql } from './select-rows.js';
import type { Context, Source } from './source.js';
import { rowOf, termSql } from './terms.js';

export interface Assignment {
  readonly column: Column;
  readonly value: Bound | Term;
}

/** The rows that a write touches: exactly those that `all()` would return. */
function targetSql(context: Context, query: Query): { root: Source; before: SQL; where: SQL } {
  const picked = pickRows(context, query);
  const { root } = picked;
  if (root.from.length === 1 && !isSliced(query) && !query.lock) {
    return { root, before: sql.empty(), where: whereSql(picked) };
  }
  // The lock has Postgres check the condition again on a row that another writer has just changed, and
  // MATERIALIZED keeps it from running a limited subquery more than once.
  const keys = sql`${keysSql(picked, query, context.shape.derived(query).order)}${lockSql(root, query.lock ?? 'keepKey')}`;
  return {
    root,
    before: sql`with "#" as materialized (${keys}) `,
    where: sql` where (${keySql(root)}) in (select * from "#")`,
  };
}

export function updateSql(
  context: Context,
  query: Query,
  assignments: readonly Assignment[],
  returning: readonly Column[],
): SQL {
  const { root, before, where } = targetSql(context, query);
  const set = assignments.map(
    ({ column, value }) =>
      sql`${name(column.sqlName)} = ${value instanceof Bound ? param(value) : termSql(rowOf(root), value)}`,
  );
  return sql`${before}update ${root.name} set ${list([...set, ...versionBump(query.mapping)])}${where}${returningSql(returning)}`;
}

export function deleteSql(context: Context, query: Query): SQL {
  const { root, before, where } = targetSql(context, query);
  return sql`${before}delete from ${root.name}${where}`;
}

/** Updates rows by key. The parameters are `matched`, then `columns`; with `many`, each is an array. */
export function rowUpdateSql(
  mapping: Mapping,
  matched: readonly Column[],
  columns: readonly Column[],
  many: boolean,
): SQL {
  const table = tableName(mapping);
  const sent = [...matched, ...columns];
  const rows = many ? unnestSql(mapping, sent, sql.raw('"#"')) : undefined;
  const values = rows?.values ?? sent.map((_, at) => slot(at));
  const set = columns.map(({ sqlName }, at) => sql`${name(sqlName)} = ${values[matched.length + at]}`);
  const where = matched.map(({ sqlName }, at) => sql`${table}.${name(sqlName)} = ${values[at]}`);
  const from = clause('from', rows ? [rows.from] : []);
  return sql`update ${table} set ${list([...set, ...versionBump(mapping)])}${from} where ${list(where, ' and ')}`;
}
