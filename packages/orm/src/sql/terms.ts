import { type SQL, sql } from 'drizzle-orm';
import { list, param } from '../dialect/render.js';
import { QueryDefinitionError } from '../errors.js';
import { familyOf } from '../query/lookups.js';
import type { AggregateTerm, ColumnTerm, Ordering, RawTerm, Term } from '../query/query.js';
import { type Bindings, type Gap, pairwiseEqual, Source } from './source.js';

/** Where a term is read. */
export interface Place {
  readonly root: Source;
  readonly bindings: Bindings;
  /** Whether aggregates run over a group of rows, and not over one row's children. */
  readonly grouped: boolean;
  /** Whether it is inside a subquery on the root's children. */
  readonly nested?: boolean;
}

export function rowOf(root: Source): Place {
  return { root, bindings: [], grouped: false };
}

export function termSql(place: Place, term: Term): SQL {
  switch (term.type) {
    case 'column': {
      const source = place.root.follow(term.hops, place.bindings);
      if (source instanceof Source) return source.ref(term.column);
      throw new QueryDefinitionError(`${source.relation.label} has many rows, where one value is needed.`);
    }
    case 'aggregate':
      return aggregateSql(place, term);
    case 'math': {
      // Two small integers must not overflow their own type, nor may a sum, which is numeric, bring a fraction.
      const type = sql.raw(term.codec.sqlType);
      return sql`(${termSql(place, term.left)}::${type} ${sql.raw(term.operator)} ${termSql(place, term.right)}::${type})`;
    }
    case 'number':
      return sql`${param(term.bound)}::${sql.raw(term.codec.sqlType)}`;
    case 'raw':
      return place.nested ? onOwnRow(place.root, rawSql(term)) : rawSql(term);
  }
}

/** Among a child's columns, a bare name in a fragment would be the child's. This puts the root's nearest. */
function onOwnRow(root: Source, fragment: SQL): SQL {
  return sql`(select ${fragment} from (select ${root.name}.*) ${sql.identifier(root.mapping.meta.table)})`;
}

/** In brackets, so that an `or` in it stays there. The line break ends a comment that it may hold. */
function rawSql({ texts, bounds }: RawTerm): SQL {
  const pieces = texts.flatMap((text, at) => [sql.raw(text), ...(bounds[at] ? [param(bounds[at])] : [])]);
  return sql`(${list(pieces, '')}${sql.raw(texts.some((text) => text.includes('--')) ? '\n' : '')})`;
}

/** A subquery over the children that a column's path reaches from a gap. */
function children(
  place: Place,
  term: ColumnTerm,
  gap: Gap,
): { value: SQL; from: SQL; owner: readonly SQL[]; key: readonly SQL[] } {
  const { child, owner } = gap.parent.subquery(gap.relation);
  let bindings: Bindings = [...place.bindings, { ...gap, child }];
  let reached = place.root.follow(term.hops, bindings);
  while (!(reached instanceof Source)) {
    bindings = [...bindings, { ...reached, child: reached.parent.spread(reached.relation, 'join') }];
    reached = place.root.follow(term.hops, bindings);
  }
  return {
    value: reached.ref(term.column),
    from: child.fromSql,
    owner,
    key: gap.parent.refs(gap.relation.route.near),
  };
}

/** Each aggregate over children is a subquery of its own, so no join can inflate it. */
function aggregateSql(place: Place, term: AggregateTerm): SQL {
  const { of } = term;
  const gap = of?.type === 'column' ? place.root.follow(of.hops, []) : undefined;
  if (of?.type === 'column' && gap && !(gap instanceof Source)) {
    const { value, from, owner, key } = children({ ...place, bindings: [] }, of, gap);
    const owned = place.grouped
      ? sql`(${list(owner)}) in (select ${list(key.map((part) => sql`unnest(array_agg(${part}))`))})`
      : pairwiseEqual(owner, key);
    return sql`(select ${applied(term, value)} from ${from} where ${owned})`;
  }
  if (place.grouped) return applied(term, of ? termSql(rowOf(place.root), of) : sql.raw('*'));
  throw new QueryDefinitionError(
    `${place.root.mapping.name}: ${term.name}() in annotate() needs a path through a to-many relation, or a groupBy(). For one value over all rows, use aggregate().`,
  );
}

function applied({ name, distinct, field, codec }: AggregateTerm, value: SQL): SQL {
  const family = field && familyOf(field);
  // Postgres has no min or max of these two. A UUID sorts as its text does.
  if (family === 'boolean') return sql`${sql.raw(name === 'min' ? 'bool_and' : 'bool_or')}(${value})`;
  if (family === 'uuid') return sql`${sql.raw(name)}(${value}::text collate "C")::uuid`;
  const call = sql`${sql.raw(name)}(${sql.raw(distinct ? 'distinct ' : '')}${value})`;
  return name === 'avg' ? sql`${call}::${sql.raw(codec.sqlType)}` : call;
}

/** The value that a row is sorted by. Of many children, the first in the order's direction counts. */
export function sortValue(place: Place, { term, highest }: Ordering): SQL {
  const gap = term.type === 'column' ? place.root.follow(term.hops, place.bindings) : undefined;
  if (term.type !== 'column' || !gap || gap instanceof Source) return termSql(place, term);
  const { value, from, owner, key } = children(place, term, gap);
  const direction = sql.raw(highest ? ' desc nulls last' : '');
  return sql`(select ${value} from ${from} where ${pairwiseEqual(owner, key)} order by 1${direction} limit 1)`;
}

export function sortKey(value: SQL, { descending, nullsFirst }: Ordering): SQL {
  const nulls = nullsFirst === descending ? '' : ` nulls ${nullsFirst ? 'first' : 'last'}`;
  return sql`${value}${sql.raw(`${descending ? ' desc' : ''}${nulls}`)}`;
}

export function orderSql(place: Place, order: readonly Ordering[]): SQL[] {
  return order.map((ordering) => sortKey(sortValue(place, ordering), ordering));
}
