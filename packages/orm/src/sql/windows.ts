// A window must see the rows that the query's other conditions pick, and no more or fewer. Where the statement
// has just those rows, it is written in place. Where it is filtered by, or a cursor or a join changes the rows,
// it is computed in a table of its own, which is joined by the key:
//
//   from "tracks" join (select "id" as k0, rank() over (…) as w0 from "tracks" where …) t1 on t1.k0 = "tracks"."id"
import { type SQL, sql } from 'drizzle-orm';
import type { AggregateName } from '../dialect/operations.js';
import { clause, list } from '../dialect/render.js';
import { type Ordering, type Query, queryFault } from '../query/query.js';
import type { Term, WindowTerm } from '../query/term.js';
import { isSameTerm } from '../query/term-parts.js';
import { conditionSql } from './conditions.js';
import { type Env, rowOf } from './env.js';
import { ASCENDING, keyOrderSql, orderSql } from './ordering.js';
import { type Picked, pickBeforeWindows, rowKey, whereSql } from './select-rows.js';
import { pairwiseEqual, type Source } from './source.js';
import { termSql, typedSql } from './terms.js';

const FUNCTIONS = {
  rowNumber: 'row_number',
  rank: 'rank',
  denseRank: 'dense_rank',
  lag: 'lag',
  lead: 'lead',
};

export function windowSql(env: Env, term: WindowTerm): SQL {
  const { name, rows, where } = term;
  const { root, groups } = env;
  const order = orderSql(env, term.order);
  // Ranks and running totals treat rows that tie alike. All else depends on their order, which the key settles.
  if (rows || name === 'rowNumber' || name === 'lag' || name === 'lead') {
    const groupKeys = groups
      ?.filter((group) => !term.order.some((item) => isSameTerm(item.term, group.term)))
      .map((group) => root.grammar.sortKey(typedSql(env, group.term), ASCENDING));
    order.push(...(groupKeys ?? keyOrderSql(root)));
  }
  // MariaDB wants an order for every window function. Under this one all rows tie.
  if (order.length === 0 && Object.hasOwn(FUNCTIONS, name)) order.push(sql.raw('null'));
  const frame =
    rows && sql.raw(` rows between ${edge(rows[0], 'preceding')} and ${edge(rows[1], 'following')}`);
  const over = sql` over (${partitionSql(env, term.partition)}${clause('order by', order)}${frame ?? sql.empty()})`;
  const of = term.of && typedSql(env, term.of);
  if (Object.hasOwn(FUNCTIONS, name)) {
    const operands = of ? sql`${of.sql}, ${sql.raw(String(term.by))}` : sql.empty();
    return sql`(${sql.raw(FUNCTIONS[name as keyof typeof FUNCTIONS])}(${operands})${over})`;
  }
  return root.mapping.dialect.expressions.aggregate({
    name: name as AggregateName,
    of,
    distinct: false,
    where: where && conditionSql(env, where),
    order: [],
    over,
    result: term,
  });
}

function edge(count: number | null, side: 'preceding' | 'following'): string {
  if (count === null) return `unbounded ${side}`;
  if (count === 0) return 'current row';
  return count > 0 ? `${count} ${side}` : `${-count} ${side === 'preceding' ? 'following' : 'preceding'}`;
}

/** A statement that reads for several owners gives each the windows that it would get alone. */
function partitionSql(env: Env, terms: readonly Term[]): SQL {
  const { picked, grammar } = env.root;
  const values = terms.map((term) => typedSql(env, term)).map((value) => grammar.comparable(value, value));
  const all = [...(picked?.query.via?.keys ? picked.owner : []), ...values];
  return all.length === 0 ? sql.empty() : sql`partition by ${list(all)}`;
}

interface WindowTable {
  readonly alias: SQL;
  readonly rows: Source;
  readonly columns: SQL[];
  readonly terms: Term[];
}

const tables = new WeakMap<Source, WindowTable>();

export function joinedWindowSql({ root, groups }: Env, term: Term): SQL {
  const query = root.picked?.query;
  if (!query || groups || query.groups.length > 0)
    throw queryFault(
      root,
      'A window cannot be used here. Annotate it in a query, and give that to scalar() or __in.',
    );
  const table = tables.get(root) ?? joinWindowTable(root, query);
  if (!table.terms.includes(term)) {
    const value = termSql({ ...rowOf(table.rows), allowsWindows: true }, term);
    table.columns.push(sql`${value} as ${sql.raw(`w${table.terms.push(term) - 1}`)}`);
  }
  return sql`${table.alias}.${sql.raw(`w${table.terms.indexOf(term)}`)}`;
}

function joinWindowTable(root: Source, query: Query): WindowTable {
  const picked = pickBeforeWindows(root.context, query);
  const table: WindowTable = {
    alias: root.context.alias(),
    rows: picked.root,
    columns: namedKey(picked.root),
    terms: [],
  };
  const key = table.columns.map((_, at) => sql`${table.alias}.${sql.raw(`k${at}`)}`);
  // drizzle asks for this only when the statement is written, by which time every window has its column.
  const rows = {
    getSQL: (): SQL => sql`select ${list(table.columns)} from ${picked.root.fromSql}${whereSql(picked)}`,
  };
  root.from.push(sql`join ${rows} ${table.alias} on ${pairwiseEqual(key, rowKey(root))}`);
  tables.set(root, table);
  return table;
}

function namedKey(root: Source): SQL[] {
  return rowKey(root).map((part, at) => sql`${part} as ${sql.raw(`k${at}`)}`);
}

/** For `distinct(...paths)`: whether a row is the first, in an order, of those that agree on some terms. */
export function isFirstSql(
  root: Source,
  among: Picked,
  terms: readonly Term[],
  order: readonly Ordering[],
): SQL {
  const env = rowOf(among.root);
  const key = namedKey(among.root);
  const numbered = sql`row_number() over (${partitionSql(env, terms)}${clause('order by', orderSql(env, order))}) as n`;
  const rows = sql`select ${list(key)}, ${numbered} from ${among.root.fromSql}${whereSql(among)}`;
  const names = key.map((_, at) => sql.raw(`k${at}`));
  return sql`(${list(rowKey(root))}) in (select ${list(names)} from (${rows}) ${root.context.alias()} where n = 1)`;
}
