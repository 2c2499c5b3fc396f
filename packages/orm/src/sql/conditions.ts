// Writes conditions as SQL. A key that crosses a to-many relation asks whether there is such a child, so that it
// picks each parent once. Keys that must hold for the same child share a subquery:
//
//   { books__year: 1990, books__title: 'Tides' }
//   exists (select 1 from "books" t1 where t1."author_id" = "authors"."id" and (t1."year" = $1 and t1."title" = $2))
import { type SQL, sql } from 'drizzle-orm';
import { list } from '../dialect/render.js';
import type { ColumnTerm, Comparison, Condition, Truth } from '../query/term.js';
import { columnsIn, isToMany, termsIn } from '../query/term-parts.js';
import { comparisonSql } from './comparisons.js';
import type { Env } from './env.js';
import { Source, type Unjoined } from './source.js';
import { checkUngrouped, termSql } from './terms.js';

// SQLite refuses an expression that is 1,000 levels deep, and each link of a chain counts as a level.
const LONGEST_CHAIN = 16;

/** Joins conditions. A long chain is broken into bracketed runs. */
export function chain(parts: readonly SQL[], operator: 'and' | 'or'): SQL {
  if (parts.length <= LONGEST_CHAIN) return list(parts, ` ${operator} `);
  const runs: SQL[] = [];
  for (let at = 0; at < parts.length; at += LONGEST_CHAIN)
    runs.push(sql`(${chain(parts.slice(at, at + LONGEST_CHAIN), operator)})`);
  return chain(runs, operator);
}

export function conditionSql(env: Env, condition: Condition): SQL {
  switch (condition.type) {
    case 'or':
      return anySql(env, condition.parts);
    case 'and':
      return allSql(env, condition.parts);
    case 'not': {
      // A negation asks about all children afresh. `is not true` also takes the rows where it is NULL.
      const fresh = { ...env, bindings: env.aggregated };
      const part = conditionSql(fresh, condition.part);
      return isExists(fresh, condition.part) ? sql`not ${part}` : sql`(${part}) is not true`;
    }
    default: {
      const [unjoined] = unjoinedIn(env, condition);
      return unjoined ? existsSql(env, unjoined, condition) : leafSql(env, condition);
    }
  }
}

/** Whether a condition is made only of EXISTS. That is never NULL, and a plain NOT before it makes an anti-join. */
function isExists(env: Env, condition: Condition): boolean {
  if ('parts' in condition) return condition.parts.every((part) => isExists(env, part));
  if (condition.type === 'true' && condition.term.type === 'subquery')
    return condition.term.gives === 'exists';
  return unjoinedIn(env, condition).length > 0;
}

function leafSql(env: Env, leaf: Comparison | Truth): SQL {
  // A group has a year, but no single instant.
  if (leaf.type === 'compare' && leaf.indexable && !env.groups) return conditionSql(env, leaf.indexable);
  const written = leaf.type === 'true' ? termSql(env, leaf.term) : comparisonSql(env, leaf);
  const mayHoldOnNulls =
    (leaf.type === 'compare' && leaf.lookup === 'ne') || termsIn(leaf).some((term) => term.cost);
  const guards = mayHoldOnNulls && !asksForNull(leaf) ? childrenExist(env, leaf) : [];
  return guards.length === 0 ? written : sql`(${list([...guards, written], ' and ')})`;
}

/** NULL differs from any value, and `orElse` replaces it, but a child that is not there matches nothing. */
function childrenExist(env: Env, leaf: Condition): SQL[] {
  const ways = columnsOf(leaf).map(({ hops }) => hops.slice(0, hops.findLastIndex(isToMany) + 1));
  return ways.flatMap((hops) => {
    const last = hops.findLast(isToMany);
    return last
      ? sql`${(env.root.follow(hops, env.bindings) as Source).refs(last.route.far)[0]} is not null`
      : [];
  });
}

/** Parts that reach the same to-many relation go into one subquery, so that they hold for the same child. */
function allSql(env: Env, given: readonly Condition[]): SQL {
  const parts = withOneNegation(env, given);
  const reached = parts.map((part) => unjoinedIn(env, part));
  const [seen, shared] = [new Set<Unjoined>(), new Set<Unjoined>()];
  for (const unjoined of reached.flat()) (seen.has(unjoined) ? shared : seen).add(unjoined);
  const isInside = reached.map((own) => own.some((unjoined) => shared.has(unjoined)));
  const written = parts.filter((_, at) => !isInside[at]).map((part) => conditionSql(env, part));
  const [first] = shared;
  if (first)
    written.push(existsSql(env, first, { type: 'and', parts: parts.filter((_, at) => isInside[at]) }));
  return sql`(${chain(written, 'and')})`;
}

/** "No such child, and no such child" is one negated `or`, whose parts then share their subqueries. */
function withOneNegation(env: Env, parts: readonly Condition[]): readonly Condition[] {
  const fresh = { ...env, bindings: env.aggregated };
  const negates = parts.map((part) =>
    part.type === 'not' && unjoinedIn(fresh, part.part).length > 0 ? part.part : undefined,
  );
  const negated = negates.filter((part) => part !== undefined);
  if (negated.length < 2) return parts;
  return [...parts.filter((_, at) => !negates[at]), { type: 'not', part: { type: 'or', parts: negated } }];
}

/** Here a shared subquery changes no answer, but the children are read once and not once for each part. */
function anySql(env: Env, parts: readonly Condition[]): SQL {
  const written: SQL[] = [];
  const sharing = new Map<Unjoined, Condition[]>();
  for (const part of parts.flatMap((each) => (each.type === 'or' ? each.parts : each))) {
    const [unjoined] = unjoinedIn(env, part);
    if (!unjoined || asksForNoChild(env, unjoined, part)) written.push(conditionSql(env, part));
    else if (!sharing.get(unjoined)?.push(part)) sharing.set(unjoined, [part]);
  }
  for (const [unjoined, [only, ...more]] of sharing) {
    const first = only as Condition;
    written.push(
      more.length === 0
        ? conditionSql(env, first)
        : existsSql(env, unjoined, { type: 'or', parts: [first, ...more] }),
    );
  }
  return sql`(${chain(written, 'or')})`;
}

function existsSql(env: Env, unjoined: Unjoined, condition: Condition): SQL {
  const { parent, relation } = unjoined;
  checkUngrouped(env, relation.name);
  const from: SQL[] = [];
  const { child, tables, owner } = parent.open(relation, from);
  const owned = parent.owns(relation, owner);
  // Written apart, since Postgres plans this as one anti-join.
  if (asksForNoChild(env, unjoined, condition))
    return sql`not exists (select 1 from ${tables} where ${owned})`;
  // Where a parent with no children can match, it gets one row of NULLs, as a left join would give it.
  const keepsChildless = mayHoldWithout(env, unjoined, condition);
  from.push(
    keepsChildless ? sql`(select 1) ${parent.context.alias()} left join ${tables} on ${owned}` : tables,
  );
  const inside: Env = {
    ...env,
    bindings: [...env.bindings, { ...unjoined, child }],
    inSubquery: true,
    allowsWindows: false,
  };
  const holds = conditionSql(inside, condition);
  const where = keepsChildless ? holds : sql`${owned} and ${holds}`;
  return parent.context.planning.write(parent.mapping.dialect.expressions, {
    rows: sql`select 1 from ${child.fromSql} where ${where}`,
    test: (rows) => sql`exists (${rows})`,
    isCorrelated: true,
    where: [condition],
    level: 1,
  });
}

function asksForNull(condition: Condition): condition is Comparison {
  return condition.type === 'compare' && condition.lookup === 'exact' && condition.operand.type === 'null';
}

/** Whether it asks for NULL in a column where no real child has one. */
function asksForNoChild(
  { root, bindings }: Env,
  { parent, relation }: Unjoined,
  condition: Condition,
): boolean {
  if (!asksForNull(condition)) return false;
  const { term } = condition;
  if (term.type !== 'column' || !relation.route.to.key.includes(term.column)) return false;
  return term.hops.at(-1) === relation && root.follow(term.hops.slice(0, -1), bindings) === parent;
}

function mayHoldWithout(env: Env, unjoined: Unjoined, condition: Condition): boolean {
  if (condition.type === 'and') return condition.parts.every((part) => mayHoldWithout(env, unjoined, part));
  if (condition.type === 'or') return condition.parts.some((part) => mayHoldWithout(env, unjoined, part));
  return !unjoinedIn(env, condition).includes(unjoined) || asksForNull(condition);
}

/** The columns that a condition reads, outside any negation. */
function columnsOf(condition: Condition): ColumnTerm[] {
  if (condition.type === 'not') return [];
  return 'parts' in condition ? condition.parts.flatMap(columnsOf) : termsIn(condition).flatMap(columnsIn);
}

/** The to-many relations that a condition reaches and that have no row yet. */
function unjoinedIn(env: Env, condition: Condition): Unjoined[] {
  const found = columnsOf(condition).map(({ hops }) => env.root.follow(hops, env.bindings));
  return [...new Set(found)].filter((reached): reached is Unjoined => !(reached instanceof Source));
}
