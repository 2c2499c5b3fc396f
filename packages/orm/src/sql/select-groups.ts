import { type SQL, sql } from 'drizzle-orm';
import { clause, list } from '../dialect/render.js';
import { stagesOf } from '../query/groups.js';
import type { Ordering, Query } from '../query/query.js';
import type { Term } from '../query/term.js';
import { chain, conditionSql } from './conditions.js';
import { type Env, rowOf, typedAs } from './env.js';
import { directionOf } from './ordering.js';
import { pickRows, refuseLock, sliceSql, whereSql } from './select-rows.js';
import type { Context } from './source.js';
import { termSql, typedSql } from './terms.js';

/** The rows that values are read from, before their order and slice. */
export interface Body {
  readonly env: Env;
  /** From FROM to HAVING. It is written last, since terms add the joins that they need. */
  write(): SQL;
  /** For groups that are filtered by a window: that condition, which no clause of theirs can hold. */
  readonly kept?: SQL;
}

export function groupsBody(context: Context, query: Query): Body {
  refuseLock(query, 'groups');
  const picked = pickRows(context, query);
  const { root } = picked;
  const groups = query.groups.map(({ term }) => ({ term, value: typedSql(rowOf(root), term) }));
  const env: Env = { ...rowOf(root), groups, allowsWindows: true };
  const { onGroups, afterWindows } = stagesOf(query);
  const keys = groups.map(({ value }) => root.grammar.comparable(value));
  const having = onGroups.map((condition) => conditionSql(env, condition));
  const kept = afterWindows.map((condition) => conditionSql(env, condition));
  return {
    env,
    write: () =>
      sql`from ${root.fromSql}${whereSql(picked)}${clause('group by', keys)}${clause('having', having, ' and ')}`,
    kept: kept.length > 0 ? chain(kept, 'and') : undefined,
  };
}

/** Groups that are filtered by a window: all are computed in an inner select, and the outer one picks. */
export function keptGroupsSql(
  query: Query,
  body: Body,
  terms: readonly Term[],
  order: readonly Ordering[],
  output: (value: SQL, term: Term) => SQL,
): SQL {
  const { grammar, context } = body.env.root;
  const column = (at: number): SQL => sql.raw(`v${at}`);
  const values = [...terms, ...order.map(({ term }) => term)].map(
    (term, at) => sql`${termSql(body.env, term)} as ${column(at)}`,
  );
  const rows = sql`select ${list([...values, sql`(${body.kept}) as kept`])} ${body.write()}`;
  const outputs = terms.map((term, at) => sql`${output(column(at), term)} as ${sql.raw(`o${at}`)}`);
  const sorted = order.map((item, at) =>
    grammar.sortKey(typedAs(item.term, column(terms.length + at)), directionOf(item)),
  );
  return sql`select ${outputs.length > 0 ? list(outputs) : sql.raw('1')} from (${rows}) ${context.alias()} where kept${clause('order by', sorted)}${sliceSql(query)}`;
}
