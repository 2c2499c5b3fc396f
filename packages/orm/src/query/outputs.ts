// The named values of a row: the arguments of `values`, `groupBy`, `distinct`, `annotate` and `aggregate`.
import { is, SQL } from 'drizzle-orm';
import { isRecord } from '../arguments.js';
import { isPathName } from '../model/relation-field.js';
import { Expression } from './expressions.js';
import { stagesOf } from './groups.js';
import { LIMITS } from './limits.js';
import { resolvePath } from './paths.js';
import { type Named, type Query, queryFault } from './query.js';
import type { Term } from './term.js';
import { crossesToMany, hasAggregate, hasWindow } from './term-parts.js';
import { termOf } from './terms.js';

/** Each path under its own spelling. */
export function namedPaths(query: Query, paths: readonly unknown[], call: string): Named[] {
  checkCount(query, paths.length, call);
  return paths.map((path) => {
    const term = resolvePath(query, path, call);
    if (term.type !== 'column' || !term.keyless) return { name: path as string, term };
    throw queryFault(query, `'${path}' ends at a model with a composite key. Give ${call} a field of it.`);
  });
}

function checkCount(query: Query, count: number, call: string): void {
  if (count > LIMITS.outputs)
    throw queryFault(query, `${call} may name at most ${LIMITS.outputs} values. Split the query.`);
}

export function namedTerms(query: Query, given: unknown, call: string): Named[] {
  if (!isRecord(given) || Object.keys(given).length === 0) {
    throw queryFault(query, `${call} takes an object of named values, such as { total: sum('price') }.`);
  }
  checkCount(query, query.annotations.length + Object.keys(given).length, call);
  return Object.entries(given).map(([name, value]) => {
    if (!isPathName(name))
      throw queryFault(query, `${call} cannot use the name '${name}'. Use one like a field's.`);
    const term = value instanceof Expression || is(value, SQL) ? termOf(query, value, call) : undefined;
    if (term && !crossesToMany(term)) return { name, term };
    throw queryFault(
      query,
      `'${name}' in ${call} must be an aggregate, a sql fragment or an expression of one row.`,
    );
  });
}

/** Whether an instance of the query already has a property of that name. */
export function isNameTaken({ mapping, annotations, loads }: Query, name: string): boolean {
  return (
    mapping.column(name) !== undefined ||
    name in mapping.model.prototype ||
    name === 'through' ||
    annotations.some((other) => other.name === name) ||
    loads.some(({ as }) => as === name)
  );
}

export function annotate(query: Query, given: unknown): Query {
  const added = namedTerms(query, given, 'annotate()');
  const clash = added.find(({ name }) => isNameTaken(query, name));
  if (clash)
    throw queryFault(
      query,
      `annotate() cannot use the name '${clash.name}', which is taken. Choose another.`,
    );
  return { ...query, annotations: [...query.annotations, ...added] };
}

export function groupBy(query: Query, paths: readonly unknown[]): Query {
  const groups = namedPaths(query, paths, 'groupBy()');
  if (groups.length === 0) throw queryFault(query, 'groupBy() needs at least one path.');
  for (const { name, term } of groups) {
    const remedy = ungroupable(term);
    if (remedy)
      throw queryFault(query, `groupBy() needs one value a row, and '${name}' rests on many. ${remedy}`);
  }
  // These were written to pick rows, and would now pick groups.
  if (query.groups.length === 0 && (query.distinctOn || stagesOf(query).afterWindows.length > 0))
    throw queryFault(
      query,
      'groupBy() cannot follow distinct() with paths, or a filter on a window. Group filter({ pk__in: thatQuery }).',
    );
  return { ...query, groups };
}

/** What to do instead, if rows cannot be grouped by the term. */
function ungroupable(term: Term): string | undefined {
  if (crossesToMany(term)) return 'Query the related model instead.';
  if (hasWindow(term)) return 'Filter by the window instead.';
  if (!hasAggregate(term)) return undefined;
  return "Annotate a subquery instead, such as Child.objects.filter({ parent: outer('pk') }).scalar(count()).";
}

export function distinct(query: Query, paths: readonly unknown[]): Query {
  if (paths.length === 0) return { ...query, distinct: true };
  if (query.groups.length > 0)
    throw queryFault(
      query,
      'distinct() with paths picks instances, so it cannot follow groupBy(). Filter by a rowNumber() instead.',
    );
  const named = namedPaths(query, paths, 'distinct()');
  const wrong = named.find(({ term }) => crossesToMany(term));
  if (wrong)
    throw queryFault(
      query,
      `distinct() needs one value a row, and '${wrong.name}' crosses a to-many relation.`,
    );
  return { ...query, distinctOn: { terms: named.map(({ term }) => term), order: query.order } };
}
