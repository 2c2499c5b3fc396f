import type { Field } from '@modelsmith/core';
import { callOn, readOptions } from '../arguments.js';
import { decodeValue, encodeValue } from '../dialect/codec.js';
import { copyValue } from '../model/changes.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { Expression } from '../query/expressions.js';
import { Bound, hasCondition, type Query, queryFault } from '../query/query.js';
import { runUpdate } from './assignments.js';
import { readUpdate, type Update } from './read-update.js';
import { between, isHeard } from './signals.js';
import { type SentRow, writeCheckingKeys } from './tenant-keys.js';
import { agreementCheck, checkTenantKeys, sequenceCheck } from './update-checks.js';
import { assertWritable } from './validate.js';

/** Refuses a write to every row that the caller did not ask for in so many words. */
export function assertDeliberate(query: Query, call: 'update' | 'delete', all: unknown): void {
  assertWritable(query.mapping);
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
  assertDeliberate(query, 'update', readOptions(callOn(mapping, 'update()'), options, ['all']).all);
  const database = mapping.database(query.database);
  // It is checked before the receivers, which may change their copy, and again after.
  const checked = readUpdate(query, database, given);
  if (!isHeard(mapping, 'BulkUpdate')) return apply(query, database, checked);
  const values = copyValues(mapping, given as Instance);
  const { preBulkUpdate } = mapping.model.signals;
  return between(mapping, database, 'BulkUpdate', { query: mapping.querySet(query), values }, () =>
    apply(query, database, preBulkUpdate.hasReceivers ? readUpdate(query, database, values) : checked),
  );
}

function copyValues(mapping: Mapping, given: Instance): Instance {
  const entries = Object.entries(given).map(([key, value]) => {
    const column = mapping.column(key);
    return [key, column && !(value instanceof Expression) ? copyValue(column, value) : value];
  });
  return Object.fromEntries(entries);
}

/** Sends the UPDATE, with whatever has to be checked in the rows that it gives back. */
async function apply(query: Query, database: ModelRegistry, update: Update): Promise<number> {
  const { mapping } = query;
  const { assignments } = update;
  const tenantCheck = await checkTenantKeys(mapping, database, assignments);
  const checks = [
    tenantCheck,
    agreementCheck(mapping, update),
    sequenceCheck(mapping, database, assignments),
  ].filter((check) => check !== undefined);
  const limited = assignments.filter(
    ({ column, value }) => !(value instanceof Bound) && hasOwnLimits(column.field),
  );
  const returning = [
    ...new Set([...limited.map(({ column }) => column), ...checks.flatMap(({ columns }) => columns)]),
  ];
  if (returning.length === 0) return (await runUpdate(query, database, assignments, returning)).count;
  const write = async (): Promise<number> => {
    const rows = await runUpdate(query, database, assignments, returning);
    const updated = rows.map(
      (row): SentRow =>
        (column) => {
          const at = returning.indexOf(column);
          return at < 0 ? undefined : encodeValue(column.codec, decodeValue(column.codec, row[at]));
        },
    );
    for (const check of checks) await check.run(updated);
    return rows.count;
  };
  return tenantCheck
    ? writeCheckingKeys(mapping, database, tenantCheck.foreseen, write)
    : database.engine.atomic(write);
}

/** Whether a field refuses values that its column would hold. */
function hasOwnLimits({ options, element }: Field): boolean {
  if (element && (!element.nullable || hasOwnLimits(element))) return true;
  const { min, max, minLength, maxLength, pattern, choices, validate, schema } = options;
  return [min, max, minLength, maxLength, pattern, choices, validate, schema].some(
    (limit) => limit !== undefined,
  );
}
