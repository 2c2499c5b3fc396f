// An aggregate over children is a subquery of its own, so no join inflates it and no other filter narrows it:
//
//   count('books')   (select count(t1."id") from "books" t1 where t1."author_id" = "authors"."id")
import { type SQL, sql } from 'drizzle-orm';
import { type Query, queryFault } from '../query/query.js';
import type { AggregateTerm, Hop } from '../query/term.js';
import { conditionSql } from './conditions.js';
import { bindPath, type Env, rowOf } from './env.js';
import { keyOrderSql, orderSql } from './ordering.js';
import { openRows, type Picked, pickRows, pickSlice, rowKey, whereSql } from './select-rows.js';
import type { Bindings, Source } from './source.js';
import { termSql, typedSql } from './terms.js';

export function aggregateSql(env: Env, term: AggregateTerm): SQL {
  const { root, groups } = env;
  if (term.children.length === 0) {
    if (groups) return applied(rowOf(root), term);
    throw queryFault(
      root,
      `${term.name}() in annotate() needs a path through a to-many relation, or a groupBy(). For one value over all rows, use aggregate().`,
    );
  }
  if (!groups) {
    const children = childrenOfRow(rowOf(root), term.children);
    return sql`(select ${applied(children.env, term)} ${children.write()})`;
  }
  // Each of the group's rows brings its children, also where several rows share them.
  const members = membersOfGroup(env, root.picked?.query as Query);
  const bindings = bindPath(members.root, term.children, [], ({ parent, relation }) =>
    parent.spread(relation, 'join'),
  );
  const value = applied(among(members.root, bindings), term);
  return sql`(select ${value} from ${members.root.fromSql}${whereSql(members)})`;
}

function among(root: Source, bindings: Bindings): Env {
  return { root, bindings, aggregated: bindings, inSubquery: true };
}

/** A subquery over the children that a path reaches from one row. `write` gives its FROM and WHERE, and comes last. */
export function childrenOfRow(
  { root, bindings: known }: Env,
  hops: readonly Hop[],
): { env: Env; write(): SQL } {
  let first: { child: Source; owned: SQL } | undefined;
  const bindings = bindPath(root, hops, known, ({ parent, relation }) => {
    if (first) return parent.spread(relation, 'join');
    const { child, owner } = parent.subquery(relation);
    first = { child, owned: parent.owns(relation, owner) };
    return child;
  });
  return { env: among(root, bindings), write: () => sql`from ${first?.child.fromSql} where ${first?.owned}` };
}

/** The rows of the current group once more, for a subquery. */
function membersOfGroup(env: Env, query: Query): Picked {
  const { context, grammar, mapping } = env.root;
  const { inGroup } = mapping.dialect.expressions;
  if (query.groups.length === 0) return pickSlice(context, query);
  if (inGroup && mapping.key.length > 0) {
    const members = openRows(context, query, 'aliased');
    members.where.push(inGroup(rowKey(members.root), rowKey(env.root)));
    return members;
  }
  const members = pickRows(context, query, 'aliased');
  for (const { term, value } of env.groups ?? []) {
    const own = typedSql(rowOf(members.root), term);
    const key = { ...value, sql: termSql({ ...env, inSubquery: true }, term) };
    members.where.push(
      sql`(${grammar.compare('exact', own, key)} or ${own.sql} is null and ${key.sql} is null)`,
    );
  }
  return members;
}

function applied(env: Env, term: AggregateTerm): SQL {
  const { name, of, distinct, where } = term;
  const order = orderSql(env, term.order);
  // Items that tie come in the order of their rows' keys, so that every run gives the same list.
  if (name === 'collect' && !distinct) order.push(...keyOrderSql(env.bindings.at(-1)?.child ?? env.root));
  return env.root.mapping.dialect.expressions.aggregate({
    name,
    of: of && typedSql(env, of),
    distinct,
    where: where && conditionSql(env, where),
    order,
    over: undefined,
    result: term,
  });
}
