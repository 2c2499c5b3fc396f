import type { ValidationIssue } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { UnnamedDuplicateError } from '../dialect/violations.js';
import { UniqueViolationError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { currentKey } from '../model/state.js';
import { filter } from '../query/conditions.js';
import { type Query, queryFault } from '../query/query.js';
import { fetchOne } from '../read/get.js';
import { create } from './create.js';
import { updateInstance } from './instance-writes.js';
import { amongKeys } from './members.js';
import { assertWritable } from './validate.js';

const RETRIES = 3;

/** Under a race the loser's insert breaks a unique constraint, and it then finds the winner's row. */
export async function getOrCreate(
  query: Query,
  where: unknown,
  defaults: unknown = {},
): Promise<[Instance, boolean]> {
  if (!isRecord(where) || Object.keys(where).length === 0 || !isRecord(defaults)) {
    throw queryFault(
      query,
      "Give an object of the fields that identify the row, such as { slug: 'a' }, then one of values.",
    );
  }
  const { condition, values } = readWhere(query.mapping, where);
  // A found instance has every field, as a created one has.
  const matching = filter({ ...query, replica: false, only: [], omit: [] }, [condition]);
  const found = await fetchOne(matching, 'orNull');
  if (found) return [found, false];
  for (const [key, value] of Object.entries(defaults)) if (value !== undefined) values[key] = value;
  const { engine } = query.mapping.database(query.database);
  const attempt = (from: Query): Promise<Instance> =>
    engine.inTransaction() ? engine.transaction(() => create(from, values)) : create(from, values);
  try {
    return [await attempt(query), true];
  } catch (error) {
    const winner = error instanceof UniqueViolationError ? await findWinner(matching) : null;
    if (winner) return [winner, false];
    // Without the lock, the database says which constraint it was.
    if (error instanceof UnnamedDuplicateError) return [await attempt({ ...query, lock: undefined }), true];
    throw error;
  }
}

/** Locks it by its key. Through another index, that could wait for a rival who is waiting for this row. */
async function findWinner(matching: Query): Promise<Instance | null> {
  const { mapping, lock } = matching;
  if (!lock || mapping.key.length === 0) return fetchOne(matching, 'orNull');
  const seen = await fetchOne({ ...matching, lock: undefined }, 'orNull');
  return seen && fetchOne(filter(matching, [amongKeys(mapping, [currentKey(mapping, seen)])]), 'orNull');
}

export async function updateOrCreate(
  query: Query,
  where: unknown,
  values: unknown = {},
): Promise<[Instance, boolean]> {
  const { mapping } = query;
  assertWritable(mapping);
  const { engine } = mapping.database(query.database);
  const write = async (): Promise<[Instance, boolean]> => {
    const [instance, created] = await getOrCreate({ ...query, lock: 'keepKey' }, where, values);
    if (!created) await updateInstance(mapping, instance, values);
    return [instance, created];
  };
  // Where inserts lock the gaps of an index, racing callers now and then deadlock through no fault of theirs.
  return engine.inTransaction() ? engine.atomic(write) : engine.transaction(write, { retries: RETRIES });
}

/**
 * The filter, and the values that its plain keys name. Both hold a value as it would be stored, so that
 * the row is found again where a field trims or lower-cases.
 */
function readWhere(mapping: Mapping, where: Instance): { condition: Instance; values: Instance } {
  const condition = { ...where };
  const values: Instance = {};
  for (const [key, value] of Object.entries(where)) {
    const name = key.replace(/__exact$/, '');
    const column = name === 'pk' ? mapping.key[0] : mapping.columnFor(name);
    if (!column && mapping.meta.relations[name]?.holdsKey) values[name] = value;
    if (!column) continue;
    const stored = storedForm(mapping, column, value);
    if (stored !== undefined) condition[key] = stored;
    values[stored !== undefined || name === 'pk' ? column.name : name] = stored ?? value;
  }
  return { condition, values };
}

/** Text forms such as '42' are read as a filter reads them. Undefined for null, an instance or a wrong type. */
function storedForm(mapping: Mapping, { field, name }: Column, value: unknown): unknown {
  const read = field.operandSchema.safeParse(value);
  if (!read.success || value === null) return undefined;
  // What the field refuses is still looked for, and `create` reports it.
  const issues: ValidationIssue[] = [];
  return field.check(read.data, name, issues, mapping.name);
}
