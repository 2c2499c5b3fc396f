import { type SQL, sql } from 'drizzle-orm';
import type { Direction, Grammar, TypedSql } from '../dialect/grammar.js';
import { list, param } from '../dialect/render.js';
import type { ValueType } from '../dialect/values.js';
import { QueryDefinitionError } from '../errors.js';
import type { AggregateTerm, Bound, ColumnTerm, Ordering, RawTerm, Term } from '../query/query.js';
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

/** A bound value of the given type. */
export function typedParam(grammar: Grammar, bound: Bound, type: ValueType): TypedSql {
  return {
    sql: grammar.parameter(param(bound), type),
    field: type.field,
    codec: type.codec,
    origin: 'parameter',
  };
}

/** Gives a term's type to SQL that stands for it. */
export function typedAs({ type, field, codec }: Term, value: SQL): TypedSql {
  return { sql: value, field, codec, origin: type === 'column' ? 'column' : 'computed' };
}

export function typedSql(place: Place, term: Term): TypedSql {
  return typedAs(term, termSql(place, term));
}

export function termSql(place: Place, term: Term): SQL {
  const { grammar } = place.root;
  switch (term.type) {
    case 'column': {
      const source = place.root.follow(term.hops, place.bindings);
      if (source instanceof Source) return source.ref(term.column);
      throw new QueryDefinitionError(`${source.relation.label} has many rows, where one value is needed.`);
    }
    case 'aggregate':
      return aggregateSql(place, term);
    case 'math':
      return grammar.arithmetic(term.operator, typedSql(place, term.left), typedSql(place, term.right), term);
    case 'number':
      return grammar.number(param(term.bound), term);
    case 'raw':
      return place.nested ? onOwnRow(place.root, rawSql(term)) : rawSql(term);
  }
}

/** Among a child's columns, a bare name in a fragment would be the child's. This puts the root's nearest. */
function onOwnRow(root: Source, fragment: SQL): SQL {
  const { meta, columns } = root.mapping;
  return root.grammar.onOuterRow(fragment, {
    name: root.name,
    table: meta.table,
    columns: columns.map(({ sqlName }) => sqlName),
  });
}

/** In brackets, so that an `or` in it stays there. The line break ends a comment that it may hold. */
function rawSql({ texts, bounds }: RawTerm): SQL {
  const pieces = texts.flatMap((text, at) => [sql.raw(text), ...(bounds[at] ? [param(bounds[at])] : [])]);
  return sql`(${list(pieces, '')}${sql.raw(texts.some((text) => text.includes('--')) ? '\n' : '')})`;
}

interface Children {
  readonly value: TypedSql;
  readonly from: SQL;
  /** The columns that hold the parent's key, and that key. */
  readonly owner: readonly SQL[];
  readonly key: readonly SQL[];
}

/** A subquery over the children that a column's path reaches from a gap. */
function children(place: Place, term: ColumnTerm, gap: Gap): Children {
  const { child, owner } = gap.parent.subquery(gap.relation);
  let bindings: Bindings = [...place.bindings, { ...gap, child }];
  let reached = place.root.follow(term.hops, bindings);
  while (!(reached instanceof Source)) {
    bindings = [...bindings, { ...reached, child: reached.parent.spread(reached.relation, 'join') }];
    reached = place.root.follow(term.hops, bindings);
  }
  return {
    value: reached.typed(term.column),
    from: child.fromSql,
    owner,
    key: gap.parent.refs(gap.relation.route.near),
  };
}

/** Each aggregate over children is a subquery of its own, so no join can inflate it. */
function aggregateSql(place: Place, term: AggregateTerm): SQL {
  const { name, of, distinct } = term;
  const { grammar } = place.root;
  const applied = (value: TypedSql | undefined): SQL =>
    grammar.aggregate({ name, of: value, distinct, result: term });
  const gap = of?.type === 'column' ? place.root.follow(of.hops, []) : undefined;
  if (of?.type === 'column' && gap && !(gap instanceof Source)) {
    const { value, from, owner, key } = children({ ...place, bindings: [] }, of, gap);
    const owned = place.grouped ? grammar.inGroup(owner, key) : pairwiseEqual(owner, key);
    return sql`(select ${applied(value)} from ${from} where ${owned})`;
  }
  if (place.grouped) return applied(of && typedSql(rowOf(place.root), of));
  throw new QueryDefinitionError(
    `${place.root.mapping.name}: ${term.name}() in annotate() needs a path through a to-many relation, or a groupBy(). For one value over all rows, use aggregate().`,
  );
}

/** The value that a row is sorted by. Of many children, the first in the order's direction counts. */
export function sortValue(place: Place, { term, highest }: Ordering): TypedSql {
  const gap = term.type === 'column' ? place.root.follow(term.hops, place.bindings) : undefined;
  if (term.type !== 'column' || !gap || gap instanceof Source) return typedSql(place, term);
  const { value, from, owner, key } = children(place, term, gap);
  const order = place.root.grammar.sortKey(value, { descending: highest, nulls: 'last' });
  const first = sql`(select ${value.sql} from ${from} where ${pairwiseEqual(owner, key)} order by ${order} limit 1)`;
  return { ...value, sql: first, origin: 'computed' };
}

export function isNeverNull({ term }: Ordering): boolean {
  return term.type === 'column' && term.hops.length === 0 && !term.column.field.nullable;
}

export function directionOf(ordering: Ordering): Direction {
  const { descending, nullsFirst } = ordering;
  return { descending, nulls: isNeverNull(ordering) ? undefined : nullsFirst ? 'first' : 'last' };
}

export function orderSql(place: Place, order: readonly Ordering[]): SQL[] {
  return order.map((ordering) =>
    place.root.grammar.sortKey(sortValue(place, ordering), directionOf(ordering)),
  );
}
