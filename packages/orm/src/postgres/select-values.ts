// The statements whose rows are plain values: values(), groups, aggregates, counts and subqueries.
import { type SQL, sql } from 'drizzle-orm';
import { crossesToMany, hasAggregate } from '../query/paths.js';
import { isSliced, type Ordering, type Query, queryFault, type Term } from '../query/query.js';
import { clause, list, selectable } from './render.js';
import { lockSql, type Picked, pickRows, pickSlice, sliceSql, whereSql } from './select-rows.js';
import { type Bindings, type Context, Source } from './source.js';
import { orderSql, type Place, rowOf, sortKey, termSql } from './terms.js';

type Output = (value: SQL, term: Term) => SQL;

const forReading: Output = (value, term) => selectable(value, term.codec);

export function valuesSql(context: Context, query: Query, terms: readonly Term[], output = forReading): SQL {
  if (query.groups.length > 0) return groupsSql(context, query, terms, output);
  // A slice counts parents, even where each gives several rows. Distinct rows have no parents to count.
  const slicesFirst = terms.some(crossesToMany) && !query.distinct;
  const picked = slicesFirst ? pickSlice(context, query) : pickRows(context, query);
  const { root } = picked;
  const place: Place = { root, bindings: spreadChildren(query, root, terms), grouped: false };
  const values = terms.map((term) => termSql(place, term));
  const { order } = context.shape.derived(query);
  const slice = slicesFirst ? sql.empty() : sliceSql(query);
  if (query.distinct) return distinctSql(query, picked, terms, values, order, output);

  const outputs = list(terms.map((term, at) => output(values[at] as SQL, term)));
  const sorted = clause('order by', orderSql(place, order));
  return sql`select ${outputs} from ${root.fromSql}${whereSql(picked)}${sorted}${slice}${lockSql(root, query.lock)}`;
}

/** Grouping by the values themselves makes rows distinct, whatever form they are read in. */
function distinctSql(
  query: Query,
  picked: Picked,
  terms: readonly Term[],
  values: readonly SQL[],
  order: readonly Ordering[],
  output: Output,
): SQL {
  const placeOf = ({ term }: Ordering): number => terms.findIndex((other) => isSameTerm(term, other));
  if (query.order?.some((ordering) => placeOf(ordering) < 0)) {
    throw queryFault(
      query,
      'Distinct values can be ordered only by themselves. Add the path to values(), or drop it.',
    );
  }
  const inner = picked.root.context.alias();
  const names = terms.map((_, at) => sql.raw(`v${at}`));
  const sorted = order
    .filter((item) => placeOf(item) >= 0)
    .map((item) => sortKey(names[placeOf(item)] as SQL, item));
  const outputs = list(
    terms.map((term, at) => sql`${output(names[at] as SQL, term)} as ${sql.raw(`o${at}`)}`),
  );
  const rows = sql`select distinct ${list(values)} from ${picked.root.fromSql}${whereSql(picked)}`;
  const total = clause('order by', isSliced(query) ? [...sorted, ...names] : sorted);
  return sql`select ${outputs} from (${rows}) ${inner} (${list(names)})${total}${sliceSql(query)}`;
}

export function isSameTerm(a: Term, b: Term): boolean {
  if (a.type !== 'column' || b.type !== 'column') return a === b;
  return (
    a.column === b.column && a.hops.length === b.hops.length && a.hops.every((hop, at) => hop === b.hops[at])
  );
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

function groupsSql(context: Context, query: Query, terms: readonly Term[], output: Output): SQL {
  const { order } = context.shape.derived(query);
  for (const term of [...terms, ...order.map((ordering) => ordering.term)]) {
    if (term.type !== 'column' || query.groups.some((group) => isSameTerm(group.term, term))) continue;
    throw queryFault(
      query,
      `'${term.column.name}' has no single value in a group. Add it to groupBy(), or aggregate it.`,
    );
  }
  const picked = pickRows(context, query);
  const { root } = picked;
  const place: Place = { ...rowOf(root), grouped: true };
  const outputs = list(terms.map((term) => output(termSql(place, term), term)));
  const groups = clause(
    'group by',
    query.groups.map(({ term }) => termSql(place, term)),
  );
  const rest = sql`${groups}${clause('having', picked.having, ' and ')}${clause('order by', orderSql(place, order))}`;
  return sql`select ${outputs} from ${root.fromSql}${whereSql(picked)}${rest}${sliceSql(query)}`;
}

export function subquerySql(context: Context, query: Query, term: Term): SQL {
  return valuesSql(context, query, [term], (value) => value);
}

/** One row of aggregates over all that the query picks. */
export function aggregatesSql(context: Context, query: Query, terms: readonly Term[]): SQL {
  if (terms.some((term) => term.type !== 'raw' && !hasAggregate(term))) {
    throw queryFault(query, "aggregate() takes aggregates, such as { total: sum('price') }.");
  }
  const picked = pickSlice(context, query);
  const place: Place = { ...rowOf(picked.root), grouped: true };
  const outputs = list(terms.map((term) => forReading(termSql(place, term), term)));
  return sql`select ${outputs} from ${picked.root.fromSql}${whereSql(picked)}`;
}

/** A row for each that `all()` would return, with nothing in it. */
function emptyRowsSql(context: Context, query: Query): SQL {
  if (query.groups.length > 0) return groupsSql(context, query, [], forReading);
  const picked = pickRows(context, query);
  return sql`select from ${picked.root.fromSql}${whereSql(picked)}${sliceSql(query)}${lockSql(picked.root, query.lock)}`;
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

export function explainSql(statement: string, analyze: boolean): string {
  return `explain ${analyze ? '(analyze, buffers) ' : ''}${statement}`;
}
