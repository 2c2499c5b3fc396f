import { is, SQL } from 'drizzle-orm';
import { isRecord } from '../arguments.js';
import { comparison } from './comparison.js';
import { Group } from './expressions.js';
import { LIMITS } from './limits.js';
import { type Condition, type Query, queryFault, queryOf } from './query.js';
import { rawTerm } from './terms.js';

/** The size and depth of a query's conditions, as they grow. */
interface Tally {
  size: number;
  depth: number;
}

/** Adds one call of `filter` to a query. An empty one adds nothing, and so counts as no condition. */
export function filter(query: Query, given: readonly unknown[]): Query {
  const parts: Condition[] = [];
  const tally: Tally = { size: query.size, depth: query.depth };
  for (const item of given) collect(query, item, parts, tally, 0);
  if (parts.length === 0) return query;
  return { ...query, where: [...query.where, allOf(parts)], size: tally.size, depth: tally.depth };
}

export function exclude(query: Query, given: readonly unknown[]): Query {
  if (given.length === 0) throw queryFault(query, 'exclude() needs a condition.');
  return filter(query, [new Group('not', given)]);
}

function allOf(parts: readonly Condition[]): Condition {
  return parts.length === 1 ? (parts[0] as Condition) : { type: 'and', parts };
}

/** Adds to `parts` the conditions that must all hold for `given` to. */
function collect(query: Query, given: unknown, parts: Condition[], tally: Tally, depth: number): void {
  if (isRecord(given)) {
    for (const key of Object.keys(given)) {
      const value = given[key];
      const subquery = queryOf(value);
      if (subquery) spend(query, tally, 1 + subquery.size, depth + 1 + subquery.depth);
      else spend(query, tally, 1, depth);
      parts.push(comparison(query, key, value));
    }
  } else if (given instanceof Group) {
    spend(query, tally, 0, depth + 1);
    const members = groupMembers(query, given, tally, depth + 1);
    if (given.type === 'not') parts.push({ type: 'not', part: allOf(members.flat()) });
    else if (given.type === 'or' && members.length > 1) parts.push({ type: 'or', parts: members.map(allOf) });
    else for (const part of members.flat()) parts.push(part);
  } else if (is(given, SQL)) {
    spend(query, tally, 1, depth);
    parts.push(rawTerm(query, given));
  } else {
    const what = given === undefined || given === null ? String(given) : `this ${typeof given}`;
    throw queryFault(
      query,
      `A condition cannot be ${what}. Give { key: value }, and(), or(), not() or sql\`…\`.`,
    );
  }
}

/** The conditions of each member. A chain built one call at a time, `or(or(a, b), c)`, is one level. */
function groupMembers(query: Query, group: Group, tally: Tally, depth: number): Condition[][] {
  const members: Condition[][] = [];
  const pending = [...group.parts].reverse();
  while (pending.length > 0) {
    const given = pending.pop();
    if (given instanceof Group && given.type === group.type && group.type !== 'not') {
      for (let at = given.parts.length - 1; at >= 0; at--) pending.push(given.parts[at]);
      continue;
    }
    const own: Condition[] = [];
    collect(query, given, own, tally, depth);
    if (own.length === 0) {
      const call = group.type === 'not' ? 'exclude() or not()' : `${group.type}()`;
      throw queryFault(
        query,
        `An empty condition in ${call} would match every row. Give it a key, or leave it out.`,
      );
    }
    members.push(own);
  }
  return members;
}

function spend(query: Query, tally: Tally, size: number, depth: number): void {
  tally.size += size;
  if (depth > tally.depth) tally.depth = depth;
  if (depth > LIMITS.nesting) {
    throw queryFault(
      query,
      `Conditions and subqueries may nest at most ${LIMITS.nesting} deep. Split the query.`,
    );
  }
  if (tally.size > LIMITS.conditions) {
    throw queryFault(
      query,
      `A query may hold at most ${LIMITS.conditions} conditions. For a long list, use __in.`,
    );
  }
}
