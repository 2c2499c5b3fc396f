// The statements whose rows are plain values: values(), groups, aggregates, counts and subqueries.

import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { clause, list } from '../dialect/render.js';
import { isSliced, type Ordering, type Query, queryFault } from '../query/query.js';
import type { Hop, Term } from '../query/term.js';
import { allTermsIn, childrenOf, isAggregate, isSameTerm } from '../query/term-parts.js';
import { bindPath, type Env, rowOf, typedAs } from './env.js';
import { ASCENDING, directionOf, orderSql } from './ordering.js';
import { type Body, groupsBody, keptGroupsSql } from './select-groups.js';
import {
  lockSql,
  type Picked,
  pickRows,
  pickSlice,
  refuseLock,
  selectingFrom,
  sliceSql,
  whereSql,
} from './select-rows.js';
import type { Context } from './source.js';
import { termSql } from './terms.js';

type Output = (value: SQL, term: Term) => SQL;

function forReading({ mapping }: Query): Output {
  return (value, term) => mapping.dialect.grammar.selectable(value, term);
}

export function valuesSql(
  context: Context,
  query: Query,
  terms: readonly Term[],
  output = forReading(query),
): SQL {
  const { order } = context.shape.derived(query);
  const children = childrenOf(query, terms, 'values()', 'Use prefetchRelated().');
  // A slice counts parents, even where each gives several rows. Distinct rows have no parents to count.
  const slicesFirst = isSliced(query) && children.length > 0 && !query.distinct;
  if (slicesFirst) refuseLock(query, 'a slice of values across a to-many relation');
  const body =
    query.groups.length > 0
      ? groupsBody(context, query)
      : rowsBody(query, (slicesFirst ? pickSlice : pickRows)(context, query), children);
  if (query.distinct) return distinctSql(query, body, terms, order, output);
  if (body.kept) return keptGroupsSql(query, body, terms, order, output);

  const { env } = body;
  const outputs = list(terms.map((term) => output(termSql(env, term), term)));
  const sorted = clause('order by', orderSql(env, order));
  const slice = slicesFirst ? sql.empty() : sliceSql(query);
  return sql`select ${outputs} ${body.write()}${sorted}${slice}${lockSql(env.root, query.lock)}`;
}

/** A row for each of the picked rows or, where the values cross to-many relations, for each of their children. */
function rowsBody(query: Query, picked: Picked, children: readonly Hop[]): Body {
  const { root } = picked;
  const bindings = bindPath(root, children, [], ({ parent, relation }) =>
    parent.spread(relation, 'left join'),
  );
  return {
    env: bindings.length === 0 ? selectingFrom(picked, query) : { ...rowOf(root), bindings },
    write: () => sql`from ${root.fromSql}${whereSql(picked)}`,
  };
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
  if (body.kept)
    throw queryFault(query, 'distinct() cannot follow a filter on a window over groups. Remove it.');
  const placeOf = ({ term }: Ordering): number => terms.findIndex((other) => isSameTerm(term, other));
  if (query.order?.some((ordering) => placeOf(ordering) < 0)) {
    throw queryFault(
      query,
      'Distinct values can be ordered only by themselves. Add the path to values(), or drop it.',
    );
  }
  const { grammar, context } = body.env.root;
  const inner = context.alias();
  const columns = terms.map((term, at) => typedAs(term, sql.raw(`v${at}`)));
  const sorted = order
    .filter((item) => placeOf(item) >= 0)
    .map((item) => grammar.sortKey(columns[placeOf(item)] as TypedSql, directionOf(item)));
  const outputs = list(
    terms.map((term, at) => sql`${output(sql.raw(`v${at}`), term)} as ${sql.raw(`o${at}`)}`),
  );
  const values = list(terms.map((term, at) => sql`${termSql(body.env, term)} as ${sql.raw(`v${at}`)}`));
  const rows = sql`select distinct ${values} ${body.write()}`;
  const tieBreakers = columns.map((column) => grammar.sortKey(column, ASCENDING));
  const total = clause('order by', isSliced(query) ? [...sorted, ...tieBreakers] : sorted);
  const merged = clause('group by', grammar.distinctKeys?.(columns) ?? []);
  return sql`select ${outputs} from (${rows}) ${inner}${merged}${total}${sliceSql(query)}`;
}

/** One row of aggregates over all that the query picks. */
export function aggregatesSql(
  context: Context,
  query: Query,
  terms: readonly Term[],
  output = forReading(query),
): SQL {
  const outermost = terms.map((term) => allTermsIn(term, isAggregate));
  const mayAggregate = (term: Term): boolean => isAggregate(term) || term.type === 'fragment';
  if (outermost.some((parts) => !parts.some(mayAggregate) || parts.some(({ type }) => type === 'window')))
    throw queryFault(query, "aggregate() takes aggregates, such as { total: sum('price') }.");
  refuseLock(query, 'the rows of an aggregate');
  const picked = pickSlice(context, query);
  const env: Env = { ...rowOf(picked.root), groups: [], allowsWindows: true };
  const outputs = list(terms.map((term) => output(termSql(env, term), term)));
  // An aggregate over children is a subquery that picks the rows by itself.
  const own = outermost
    .flat()
    .filter((term) => mayAggregate(term) && !(term.type === 'aggregate' && term.children.length > 0));
  if (own.length === 0) return sql`select ${outputs}`;
  // A fragment that is no aggregate then fails, where it would have given the value of any one row.
  const single = own.some(isAggregate) ? sql.empty() : picked.root.grammar.oneGroup;
  return sql`select ${outputs} from ${picked.root.fromSql}${whereSql(picked)}${single}`;
}

/** A row for each that `all()` would return, with nothing in it. */
export function emptyRowsSql(context: Context, query: Query): SQL {
  if (query.groups.length > 0) {
    const body = groupsBody(context, query);
    return body.kept
      ? keptGroupsSql(query, body, [], [], forReading(query))
      : sql`select 1 ${body.write()}${sliceSql(query)}`;
  }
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
