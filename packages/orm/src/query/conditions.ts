import { is, SQL } from 'drizzle-orm';
import { comparison } from './comparison.js';
import { Group } from './expressions.js';
import { LIMITS } from './limits.js';
import { type Condition, type Query, queryFault } from './query.js';
import { isRecord } from './records.js';
import { rawTerm } from './terms.js';

interface Budget {
  left: number;
}

/** Adds one call of `filter` to a query. An empty one adds nothing, and so counts as no condition. */
export function filter(query: Query, given: readonly unknown[]): Query {
  const parts: Condition[] = [];
  const budget: Budget = { left: LIMITS.conditions };
  for (const item of given) collect(query, item, parts, budget, 0);
  return parts.length === 0 ? query : { ...query, where: [...query.where, allOf(parts)] };
}

export function exclude(query: Query, given: readonly unknown[]): Query {
  if (given.length === 0) throw queryFault(query, 'exclude() needs a condition.');
  return filter(query, [new Group('not', given)]);
}

function allOf(parts: readonly Condition[]): Condition {
  return parts.length === 1 ? (parts[0] as Condition) : { type: 'and', parts };
}

/** Adds to `parts` the conditions that must all hold for `given` to. */
function collect(query: Query, given: unknown, parts: Condition[], budget: Budget, depth: number): void {
  if (isRecord(given)) {
    for (const key of Object.keys(given)) {
      spend(query, budget);
      parts.push(comparison(query, key, given[key]));
    }
  } else if (given instanceof Group) {
    parts.push(groupCondition(query, given, budget, depth + 1));
  } else if (is(given, SQL)) {
    spend(query, budget);
    parts.push(rawTerm(query, given));
  } else {
    const what = given === undefined || given === null ? String(given) : `a ${typeof given}`;
    throw queryFault(
      query,
      `A condition cannot be ${what}. Give { key: value }, and(), or(), not() or sql\`…\`.`,
    );
  }
}

function groupCondition(query: Query, group: Group, budget: Budget, depth: number): Condition {
  if (depth > LIMITS.nesting) throw queryFault(query, `Conditions may nest at most ${LIMITS.nesting} deep.`);
  const parts = group.parts.map((given) => {
    const own: Condition[] = [];
    collect(query, given, own, budget, depth);
    if (own.length > 0) return allOf(own);
    const call = group.type === 'not' ? 'exclude() or not()' : `${group.type}()`;
    throw queryFault(
      query,
      `An empty condition in ${call} would match every row. Give it a key, or leave it out.`,
    );
  });
  if (group.type === 'not') return { type: 'not', part: allOf(parts) };
  return parts.length === 1 ? (parts[0] as Condition) : { type: group.type, parts };
}

function spend(query: Query, budget: Budget): void {
  if (--budget.left >= 0) return;
  throw queryFault(
    query,
    `A filter may hold at most ${LIMITS.conditions} conditions. For a long list, use __in.`,
  );
}
