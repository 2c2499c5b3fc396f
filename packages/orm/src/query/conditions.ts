import { is, SQL } from 'drizzle-orm';
import { isRecord } from '../arguments.js';
import { comparison } from './comparison.js';
import { checkConditions, costOfTerms, descend } from './costs.js';
import { Expression, Junction } from './expressions.js';
import { describeKind, readJsonAs } from './operations.js';
import { type Query, queryFault } from './query.js';
import type { Condition } from './term.js';
import { termsIn } from './term-parts.js';
import { termOf } from './terms.js';

/** The size and depth of a query's conditions, as they grow. */
interface Tally {
  size: number;
  depth: number;
}

/** Adds one call of `filter` to a query. An empty one adds nothing, and so counts as no condition. */
export function filter(query: Query, given: readonly unknown[]): Query {
  const parts: Condition[] = [];
  const tally: Tally = { size: query.size, depth: query.depth };
  for (const item of given) gather(query, item, parts, tally, 0);
  if (parts.length === 0) return query;
  return { ...query, where: [...query.where, allOf(parts)], size: tally.size, depth: tally.depth };
}

export function exclude(query: Query, given: readonly unknown[]): Query {
  if (given.length === 0) throw queryFault(query, 'exclude() needs a condition.');
  return filter(query, [new Junction('not', given)]);
}

/** The condition of an aggregate's `where`, which is none if it is empty. */
export function optionalCondition(query: Query, given: unknown): Condition | undefined {
  const parts: Condition[] = [];
  gather(query, given, parts, { size: 0, depth: 0 }, 0);
  return parts.length === 0 ? undefined : allOf(parts);
}

export function requiredCondition(query: Query, given: unknown, call: string): Condition {
  const condition = optionalCondition(query, given);
  if (condition) return condition;
  throw emptyCondition(query, call);
}

function emptyCondition(query: Query, call: string): Error {
  return queryFault(
    query,
    `An empty condition in ${call} would match every row. Give it a key, or leave it out.`,
  );
}

function allOf(parts: readonly Condition[]): Condition {
  return parts.length === 1 ? (parts[0] as Condition) : { type: 'and', parts };
}

/** Adds to `parts` the conditions that must all hold for `given` to. */
function gather(query: Query, given: unknown, parts: Condition[], tally: Tally, depth: number): void {
  if (isRecord(given)) {
    for (const key of Object.keys(given))
      parts.push(counted(query, comparison(query, key, given[key]), tally, depth));
  } else if (given instanceof Junction) {
    spend(query, tally, 0, depth + 1);
    const members = descend(query, 'condition', () => membersOf(query, given, tally, depth + 1));
    if (given.type === 'not') parts.push({ type: 'not', part: allOf(members.flat()) });
    else if (given.type === 'or' && members.length > 1) parts.push({ type: 'or', parts: members.map(allOf) });
    else for (const part of members.flat()) parts.push(part);
  } else if (given instanceof Expression || is(given, SQL)) {
    const term = readJsonAs(query, termOf(query, given, 'A condition'), 'boolean');
    if (term.kind !== 'boolean' && term.kind !== 'unknown')
      throw queryFault(
        query,
        `A condition must be a boolean, and ${describeKind(term)}. Annotate it, and compare that.`,
      );
    parts.push(counted(query, { type: 'true', term }, tally, depth));
  } else {
    const what = given === undefined || given === null ? String(given) : `this ${typeof given}`;
    throw queryFault(
      query,
      `A condition cannot be ${what}. Give { key: value }, and(), or(), not(), exists() or sql\`…\`.`,
    );
  }
}

/** The conditions of each member. A chain built one call at a time, `or(or(a, b), c)`, is one level. */
function membersOf(query: Query, junction: Junction, tally: Tally, depth: number): Condition[][] {
  const members: Condition[][] = [];
  const pending = [...junction.parts].reverse();
  while (pending.length > 0) {
    const given = pending.pop();
    if (given instanceof Junction && given.type === junction.type && junction.type !== 'not') {
      for (let at = given.parts.length - 1; at >= 0; at--) pending.push(given.parts[at]);
      continue;
    }
    const own: Condition[] = [];
    gather(query, given, own, tally, depth);
    if (own.length === 0)
      throw emptyCondition(query, junction.type === 'not' ? 'exclude() or not()' : `${junction.type}()`);
    members.push(own);
  }
  return members;
}

/** A key or a fragment is one condition, and brings those of its subqueries and its `when`s. */
function counted(query: Query, condition: Condition, tally: Tally, depth: number): Condition {
  const isPlain =
    condition.type === 'compare' && condition.term.type === 'column' && condition.operand.type !== 'term';
  const cost = isPlain ? undefined : costOfTerms(termsIn(condition));
  spend(query, tally, 1 + (cost?.conditions ?? 0), depth + (cost?.depth ?? 0));
  return condition;
}

function spend(query: Query, tally: Tally, size: number, depth: number): void {
  tally.size += size;
  if (depth > tally.depth) tally.depth = depth;
  checkConditions(query, tally.size, depth);
}
