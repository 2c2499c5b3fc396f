// The statements whose rows are plain values: values(), groups, aggregates, counts and subqueries.

import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { clause, list } from '../dialect/render.js';
import { checkGrouped } from '../query/groups.js';
import { crossesToMany, hasAggregate, isSameTerm } from '../query/paths.js';
import { isSliced, type Ordering, type Query, queryFault, type Term } from '../query/query.js';
import { lockSql, pickRows, pickSlice, sliceSql, whereSql } from './select-rows.js';
import { type Bindings, type Context, Source } from './source.js';
import { directionOf, orderSql, type Place, rowOf, termSql, typedAs, typedSql } from './terms.js';

type Output = (value: SQL, term: Term) => SQL;

function forReading({ mapping }: Query): Output {
  return (value, term) => mapping.dialect.grammar.selectable(value, term);
}

/** The rows that values are read from, before their order and slice. */
interface Body {
  readonly place: Place;
  /** From FROM to HAVING. It is written last, since terms add the joins that they need. */
  write(): SQL;
}

export function valuesSql(
  context: Context,
  query: Query,
  terms: readonly Term[],
  output = forReading(query),
): SQL {
  const { order } = context.shape.derived(query);
  const isGrouped = query.groups.length > 0;
  if (isGrouped) checkGrouped(query, [...terms, ...order.map(({ term }) => term)]);
  // A slice counts parents, even where each gives several rows. Distinct rows have no parents to count.
  const slicesFirst = isSliced(query) && terms.some(crossesToMany) && !query.distinct;
  if (slicesFirst) refuseLock(query, 'a slice of values across a to-many relation');
  const body = isGrouped ? groupsBody(context, query) : rowsBody(context, query, terms, slicesFirst);
  if (query.distinct) return distinctSql(query, body, terms, order, output);

  const { place } = body;
  const outputs = list(terms.map((term) => output(termSql(place, term), term)));
  const sorted = clause('order by', orderSql(place, order));
  const slice = slicesFirst ? sql.empty() : sliceSql(query);
  return sql`select ${outputs} ${body.write()}${sorted}${slice}${lockSql(place.root, query.lock)}`;
}

function rowsBody(context: Context, query: Query, terms: readonly Term[], slicesFirst: boolean): Body {
  const picked = slicesFirst ? pickSlice(context, query) : pickRows(context, query);
  const { root } = picked;
  return {
    place: { root, bindings: spreadChildren(query, root, terms), grouped: false },
    write: () => sql`from ${root.fromSql}${whereSql(picked)}`,
  };
}

function groupsBody(context: Context, query: Query): Body {
  refuseLock(query, 'groups');
  const picked = pickRows(context, query);
  const { root, having } = picked;
  const place: Place = { ...rowOf(root), grouped: true };
  const keys = query.groups.map(({ term }) => root.grammar.comparable(typedSql(place, term)));
  return {
    place,
    write: () =>
      sql`from ${root.fromSql}${whereSql(picked)}${clause('group by', keys)}${clause('having', having, ' and ')}`,
  };
}

function refuseLock(query: Query, what: string): void {
  if (query.lock)
    throw queryFault(query, `forUpdate() cannot lock ${what}. Lock the rows in a query of their own first.`);
}

/** The values themselves are made distinct, whatever form they are read in. */
function distinctSql(
  query: Query,
  body: Body,
  terms: readonly Term[],
  order: readonly Ordering[],
  output: Output,
): SQL {
  refuseLock(query, 'distinct values');
  const placeOf = ({ term }: Ordering): number => terms.findIndex((other) => isSameTerm(term, other));
  if (query.order?.some((ordering) => placeOf(ordering) < 0)) {
    throw queryFault(
      query,
      'Distinct values can be ordered only by themselves. Add the path to values(), or drop it.',
    );
  }
  const { grammar, context } = body.place.root;
  const inner = context.alias();
  const columns = terms.map((term, at) => typedAs(term, sql.raw(`v${at}`)));
  const sorted = order
    .filter((item) => placeOf(item) >= 0)
    .map((item) => grammar.sortKey(columns[placeOf(item)] as TypedSql, directionOf(item)));
  const outputs = list(
    terms.map((term, at) => sql`${output(sql.raw(`v${at}`), term)} as ${sql.raw(`o${at}`)}`),
  );
  const values = list(terms.map((term, at) => sql`${termSql(body.place, term)} as ${sql.raw(`v${at}`)}`));
  const rows = sql`select distinct ${values} ${body.write()}`;
  const tieBreakers = columns.map((column) => grammar.sortKey(column, { descending: false, nulls: 'last' }));
  const total = clause('order by', isSliced(query) ? [...sorted, ...tieBreakers] : sorted);
  return sql`select ${outputs} from (${rows}) ${inner}${total}${sliceSql(query)}`;
}

/** Joins the to-many relations that the terms cross. They must lie on one path, or they would multiply. */
function spreadChildren(query: Query, root: Source, terms: readonly Term[]): Bindings {
  const bindings: Bindings[number][] = [];
  for (const term of terms) {
    if (term.type !== 'column') continue;
    for (
      let gap = root.follow(term.hops, bindings);
      !(gap instanceof Source);
      gap = root.follow(term.hops, bindings)
    ) {
      const last = bindings.at(-1);
      const before = root.follow(term.hops, bindings.slice(0, -1));
      if (
        last &&
        (before instanceof Source || before.relation !== last.relation || before.parent !== last.parent)
      ) {
        const both = `${last.relation.label} and ${gap.relation.label}`;
        throw queryFault(
          query,
          `values() cannot cross both ${both}, whose rows would multiply. Use prefetchRelated().`,
        );
      }
      bindings.push({ ...gap, child: gap.parent.spread(gap.relation, 'left join') });
    }
  }
  return bindings;
}

export function subquerySql(context: Context, query: Query, term: Term, output: Output): SQL {
  const rows = valuesSql(context, query, [term], output);
  if (!query.lock && !isSliced(query)) return rows;
  return query.mapping.dialect.grammar.subquery(rows, {
    locked: query.lock !== undefined,
    alias: context.alias(),
  });
}

/** One row of aggregates over all that the query picks. */
export function aggregatesSql(context: Context, query: Query, terms: readonly Term[]): SQL {
  if (terms.some((term) => term.type !== 'raw' && !hasAggregate(term))) {
    throw queryFault(query, "aggregate() takes aggregates, such as { total: sum('price') }.");
  }
  refuseLock(query, 'the rows of an aggregate');
  const picked = pickSlice(context, query);
  const place: Place = { ...rowOf(picked.root), grouped: true };
  const outputs = list(terms.map((term) => forReading(query)(termSql(place, term), term)));
  // A fragment that is no aggregate then fails, where it would have given the value of any one row.
  const single = terms.some(hasAggregate) ? sql.empty() : picked.root.grammar.oneGroup;
  return sql`select ${outputs} from ${picked.root.fromSql}${whereSql(picked)}${single}`;
}

/** A row for each that `all()` would return, with nothing in it. */
function emptyRowsSql(context: Context, query: Query): SQL {
  if (query.groups.length > 0) return sql`select 1 ${groupsBody(context, query).write()}${sliceSql(query)}`;
  const picked = pickRows(context, query);
  return sql`select 1 from ${picked.root.fromSql}${whereSql(picked)}${sliceSql(query)}${lockSql(picked.root, query.lock)}`;
}

export function countSql(context: Context, query: Query): SQL {
  if (isSliced(query) || query.groups.length > 0 || query.lock) {
    return sql`select count(*) from (${emptyRowsSql(context, query)}) ${context.alias()}`;
  }
  const picked = pickRows(context, query);
  return sql`select count(*) from ${picked.root.fromSql}${whereSql(picked)}`;
}

export function existsSql(context: Context, query: Query): SQL {
  return sql`select exists (${emptyRowsSql(context, query)})`;
}
