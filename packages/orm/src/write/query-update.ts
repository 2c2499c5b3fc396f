import { type Field, ValidationError, type ValidationIssue } from '@modelsmith/core';
import { isRecord, readOptions } from '../arguments.js';
import { encodeValue } from '../dialect/codec.js';
import { relatedKey } from '../model/assign.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { Expression } from '../query/expressions.js';
import { Bound, hasCondition, type Query, queryFault } from '../query/query.js';
import type { Assignment } from '../sql/update.js';
import { computedValue, runUpdate, updateEntries } from './assignments.js';
import { advanceSequence } from './sequence.js';
import { between } from './signals.js';
import { checkValue, refreshedValue } from './validate.js';

/** Refuses a write to every row that the caller did not ask for in so many words. */
export function assertDeliberate(query: Query, call: 'update' | 'delete', all: unknown): void {
  if (query.groups.length > 0)
    throw queryFault(query, `${call}() cannot follow groupBy(). Filter the rows instead.`);
  if (all === true || hasCondition(query)) return;
  throw queryFault(
    query,
    `${call}() has no condition, so it would touch every row. Add a filter, or pass { all: true }.`,
  );
}

export async function updateQuery(query: Query, given: unknown, options: unknown): Promise<number> {
  const { mapping } = query;
  assertDeliberate(query, 'update', readOptions('update()', options, ['all']).all);
  const database = mapping.database(query.database);
  // A copy, which receivers may change. It is checked before them and again after.
  const values = isRecord(given) ? { ...given } : given;
  const checked = assignmentsOf(query, values);
  const payload = { query: mapping.querySet(query), values };
  const { preBulkUpdate } = mapping.model.signals;
  return between(mapping, database, 'BulkUpdate', payload, () =>
    apply(query, database, preBulkUpdate.hasReceivers ? assignmentsOf(query, values) : checked),
  );
}

function assignmentsOf(query: Query, values: unknown): Assignment[] {
  const { mapping } = query;
  const issues: ValidationIssue[] = [];
  const assigned = new Map<Column, Assignment['value']>();
  for (const [key, [column], value] of updateEntries(mapping, values, issues)) {
    if (column === mapping.version)
      issues.push({ path: [key], message: 'counts up by itself; leave it out' });
    if (value instanceof Expression) {
      assigned.set(column, computedValue(mapping, column, value, issues));
      continue;
    }
    const relation = mapping.meta.relations[key];
    const parts = relation
      ? relatedKey(relation, value, issues)
      : [[column, checkValue(mapping, column, value, issues, key)] as const];
    for (const [part, checked] of issues.length > 0 ? [] : parts) {
      const [earlier, bound] = [assigned.get(part), new Bound(encodeValue(part.codec, checked))];
      if (earlier && !(earlier instanceof Bound && earlier.value === bound.value))
        issues.push({ path: [key], message: `disagrees with '${part.name}'; give only one of them` });
      assigned.set(part, bound);
    }
  }
  const assignments = [...assigned].map(([column, value]): Assignment => ({ column, value }));
  if (issues.length > 0) throw new ValidationError(mapping.name, issues);
  if (assignments.length === 0) throw queryFault(query, 'update() was given no values. Give at least one.');
  return [...assignments, ...refreshments(mapping, assignments)];
}

function refreshments(mapping: Mapping, given: readonly Assignment[]): Assignment[] {
  return mapping.refreshed
    .filter((column) => !given.some((assignment) => assignment.column === column))
    .map((column) => ({
      column,
      value: new Bound(encodeValue(column.codec, refreshedValue(mapping, column))),
    }));
}

/** Whether a field refuses values that its column would hold. */
function hasOwnLimits({ options, element }: Field): boolean {
  if (element && (!element.nullable || hasOwnLimits(element))) return true;
  const { min, max, minLength, maxLength, pattern, choices, validate, schema } = options;
  return [min, max, minLength, maxLength, pattern, choices, validate, schema].some(
    (limit) => limit !== undefined,
  );
}

async function apply(query: Query, database: Catalog, assignments: readonly Assignment[]): Promise<number> {
  const returning = assignments
    .filter(
      ({ column, value }) => column.isSerial || (!(value instanceof Bound) && hasOwnLimits(column.field)),
    )
    .map(({ column }) => column);
  if (returning.length === 0) return (await runUpdate(query, database, assignments, returning)).count;
  return database.engine.atomic(async () => {
    const rows = await runUpdate(query, database, assignments, returning);
    const serial = returning.findIndex((column) => column.isSerial);
    if (serial >= 0 && rows.length > 0) {
      await advanceSequence(
        query.mapping,
        database,
        returning[serial] as Column,
        rows.map((row) => row[serial]),
      );
    }
    return rows.count;
  });
}
