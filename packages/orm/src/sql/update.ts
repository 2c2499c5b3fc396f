import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { list, param } from '../dialect/render.js';
import { columnOf } from '../dialect/write-clauses.js';
import type { PickedRows, QueryUpdate, SetClause } from '../dialect/writes.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { Bound, isSliced, type Query } from '../query/query.js';
import type { Term } from '../query/term.js';
import { rowOf } from './env.js';
import { keysSql, lockSql, pickRows } from './select-rows.js';
import { type Context, Source } from './source.js';
import { typedSql } from './terms.js';

export interface Assignment {
  readonly column: Column;
  readonly value: Bound | Term;
}

/** The rows that a write touches: exactly those that `all()` would return. */
export function rowsToWrite(context: Context, query: Query): PickedRows & { readonly root: Source } {
  const picked = pickRows(context, query);
  const { root } = picked;
  const isPlain = root.from.length === 1 && !isSliced(query) && !query.lock;
  if (!isPlain) query.mapping.requireKey('a write that is sliced, locked or filtered through a relation');
  const select = (outputs: readonly SQL[]): SQL =>
    sql`${keysSql(picked, query, context.shape.derived(query).order, () => list(outputs))}${lockSql(root, query.lock ?? 'keepKey')}`;
  const { mapping } = query;
  const selfReferences = mapping.declared.flatMap(({ holdsKey, route }) =>
    holdsKey && route.to === mapping ? route : [],
  );
  return { table: mapping, where: isPlain ? picked.where : undefined, selfReferences, select, root };
}

export function describeUpdate(
  context: Context,
  query: Query,
  assignments: readonly Assignment[],
  returning: readonly Column[],
): QueryUpdate {
  const rows = rowsToWrite(context, query);
  const { grammar } = rows.root;
  const set = assignments.map(({ column, value }) => ({
    column,
    value:
      value instanceof Bound
        ? grammar.parameter(param(value), column)
        : grammar.assigned(newValueSql(rows.root, value), column),
  }));
  return { rows, set: [...set, ...versionBump(query.mapping)], returning };
}

/** A SET clause has no joins, so a value that needs some becomes a subquery that holds them. */
function newValueSql({ context, mapping, name }: Source, term: Term): TypedSql {
  const row = new Source(context, mapping, name, [sql`(select 1) ${context.alias()}`]);
  const value = typedSql(rowOf(row), term);
  return row.from.length === 1 ? value : { ...value, sql: sql`(select ${value.sql} from ${row.fromSql})` };
}

export function versionBump(mapping: Mapping): SetClause[] {
  const column = mapping.version;
  return column ? [{ column, value: sql`${columnOf(mapping, column)} + 1` }] : [];
}
