// Walks a relation from a model to itself. UNION drops the rows that it has seen, so a cycle ends the walk:
//
//   "id" in (with recursive t1 (k0) as (select the start's key union select the next keys from t1 join …)
//            select k0 from t1)
import { type SQL, sql } from 'drizzle-orm';
import { list } from '../dialect/render.js';
import { isCorrelated } from '../query/enclosing.js';
import type { TreeTerm } from '../query/term.js';
import type { Env } from './env.js';
import { pickRows, whereSql } from './select-rows.js';
import { pairwiseEqual, type Source } from './source.js';
import { tenantSql } from './tenants.js';
import { checkUngrouped } from './terms.js';

export function treeSql(env: Env, term: TreeTerm): SQL {
  const { root } = env;
  const { context, mapping } = root;
  const { relation, query } = term;
  checkUngrouped(env, relation.name);
  const keyOf = (source: Source): SQL[] => source.refs(mapping.key);
  const walked = context.alias();
  const names = mapping.key.map((_, at) => sql.raw(`k${at}`));

  context.enclose(query, env);
  const start = (): SQL => {
    const picked = pickRows(context, query, 'aliased');
    return sql`select ${list(keyOf(picked.root))} from ${picked.root.fromSql}${whereSql(picked)}`;
  };

  const owner = context.aliased(mapping);
  const target = relation.many ? owner.spread(relation, 'join') : owner.join(relation);
  const [known, next] = term.direction === 'along' ? [owner, target] : [target, owner];
  const reached = pairwiseEqual(
    keyOf(known),
    names.map((name) => sql`${walked}.${name}`),
  );
  const where = list([sql`${keyOf(next)[0]} is not null`, ...tenantSql(owner)], ' and ');
  const step = sql`select ${list(keyOf(next))} from ${owner.fromSql} join ${walked} on ${reached} where ${where}`;

  // Not EXCEPT, which MySQL loses on the right of IN.
  const others = term.includeSelf ? sql.empty() : sql` where (${list(names)}) not in (${start()})`;
  const found = sql`select ${list(names)} from ${walked}${others}`;
  const rows = sql`with recursive ${walked} (${list(names)}) as (${start()} union ${step}) ${found}`;
  const test = (inner: SQL): SQL => sql`((${list(keyOf(root))}) in (${inner}))`;
  // As part of a join, MySQL would walk from the first outer row only, and give its answer for all.
  return isCorrelated(query)
    ? mapping.dialect.expressions.planApart({ rows, test, isCorrelated: true })
    : test(rows);
}
