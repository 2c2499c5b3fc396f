import { type SQL, sql } from 'drizzle-orm';
import type { Direction, TypedSql } from '../dialect/grammar.js';
import type { Ordering } from '../query/query.js';
import { childrenOf } from '../query/term-parts.js';
import { childrenOfRow } from './aggregates.js';
import type { Env } from './env.js';
import { Source } from './source.js';
import { typedSql } from './terms.js';

export const ASCENDING: Direction = { descending: false, nulls: 'last' };

/** The value that a row is sorted by. Of many children, the first in the order's direction counts. */
export function sortValue(env: Env, { term, highest }: Ordering): TypedSql {
  const { root } = env;
  const hops = childrenOf(root, [term], 'orderBy()', 'Annotate an aggregate of each.');
  if (env.groups || root.follow(hops, env.bindings) instanceof Source) return typedSql(env, term);
  const children = childrenOfRow(env, hops);
  const value = typedSql(children.env, term);
  const order = root.grammar.sortKey(value, { descending: highest, nulls: 'last' });
  return {
    ...value,
    sql: sql`(select ${value.sql} ${children.write()} order by ${order} limit 1)`,
    origin: 'computed',
  };
}

export function isNeverNull({ term }: Ordering): boolean {
  return term.type === 'column' && term.hops.length === 0 && !term.column.field.nullable;
}

export function directionOf(ordering: Ordering): Direction {
  const { descending, nullsFirst } = ordering;
  return { descending, nulls: isNeverNull(ordering) ? undefined : nullsFirst ? 'first' : 'last' };
}

export function orderSql(env: Env, order: readonly Ordering[]): SQL[] {
  return order.map((ordering) => env.root.grammar.sortKey(sortValue(env, ordering), directionOf(ordering)));
}

/** The sort keys that tell a source's rows apart, with those of the links by which they were reached. */
export function keyOrderSql(source: Source): SQL[] {
  const own = source.mapping.key.map((column) =>
    source.grammar.sortKey(source.typed(column), { descending: false, nulls: undefined }),
  );
  return source.link ? [...own, ...keyOrderSql(source.link)] : own;
}
