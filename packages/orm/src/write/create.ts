import { ValidationError } from '@modelsmith/core';
import { UniqueViolationError } from '../errors.js';
import { INSTANCE_METHODS } from '../instance/methods.js';
import { sameValue } from '../instance/snapshot.js';
import { currentKey, isSaved, stateOf } from '../instance/state.js';
import type { Instance } from '../model/mapping.js';
import { filter } from '../query/conditions.js';
import { type Query, queryFault } from '../query/query.js';
import { isRecord, readOptions } from '../query/records.js';
import { fetchOne } from '../read/fetch.js';
import { pointTo } from '../relations/assign.js';
import { addRelated } from '../relations/linking.js';
import { dropLoaded } from '../relations/loaded.js';
import { updateInstance } from './instance-writes.js';
import { conflictHandling } from './on-conflict.js';
import { checkEach } from './row-write.js';
import { saveAll } from './save.js';
import { holdsUnsaved, saveRelated } from './save-related.js';
import { between } from './signals.js';

/** A new instance. In a query on a reverse foreign key, it belongs to the relation's owner. */
function construct(query: Query, values: unknown): Instance {
  const { mapping, via } = query;
  const owner = via?.owner;
  const back = owner && !via.relation.route.link ? via.relation.forward : undefined;
  if (!owner || !back) return values instanceof mapping.model ? values : new mapping.model(values);
  if (values instanceof mapping.model) {
    pointTo(values, back, owner);
    return values;
  }
  const { near } = back.route;
  const own = (values ?? {}) as Instance;
  const isGiven = own[back.name] !== undefined || own[near.name] !== undefined;
  const instance = new mapping.model(isGiven ? own : { ...own, [back.name]: owner });
  if (sameValue(near.codec, instance[near.name], currentKey(via.relation.owner, owner)[0])) return instance;
  throw new ValidationError(mapping.name, [
    { path: [back.name], message: `is set by ${via.relation.label}; leave it out` },
  ]);
}

/** Stores new instances and, in a query on a relation, ties them to its owner. */
async function withinRelation(
  query: Query,
  instances: readonly Instance[],
  through: unknown,
  store: () => Promise<Instance[]>,
): Promise<Instance[]> {
  const { mapping, via } = query;
  if (!via?.owner) return store();
  const { relation, owner } = via;
  if (!isSaved(owner))
    throw queryFault(query, `${relation.label} cannot be used before its ${relation.owner.name} is saved.`);
  const database = mapping.database(query.database);
  dropLoaded(owner, relation);
  if (!relation.route.link) {
    return between(
      relation.owner,
      database,
      'RelationAdd',
      { instance: owner, relation: relation.name, related: instances },
      store,
    );
  }
  return database.engine.atomic(async () => {
    const stored = await store();
    await addRelated(relation, owner, stored, through);
    return stored;
  });
}

export async function create(query: Query, values: unknown, through?: unknown): Promise<Instance> {
  const { mapping, database } = query;
  if (values instanceof mapping.model)
    throw queryFault(query, 'create() takes values. For an instance, call its save().');
  const instance = construct(query, values);
  await withinRelation(query, [instance], through, async () => {
    if (holdsUnsaved(instance)) await saveRelated(mapping, [instance], database);
    else if (instance.save === (INSTANCE_METHODS as Instance).save)
      await saveAll(mapping, [instance], { database, isValid: true });
    else {
      // The model has a save() of its own.
      stateOf(instance).database = database;
      await (instance.save as () => unknown)();
    }
    return [instance];
  });
  return instance;
}

export async function bulkCreate(query: Query, rows: unknown, options: unknown): Promise<Instance[]> {
  const { mapping, database } = query;
  const { onConflict } = readOptions('bulkCreate()', options, ['onConflict']);
  if (!Array.isArray(rows))
    throw queryFault(query, 'bulkCreate() takes an array of values or of new instances.');
  if (rows.length === 0) return [];
  const instances = checkEach(mapping, rows, (row) => construct(query, row ?? null));
  const handedIn = instances.filter((instance, at) => instance === rows[at]);
  if (handedIn.some(isSaved) || new Set(handedIn).size < handedIn.length) {
    throw queryFault(
      query,
      'bulkCreate() was given an instance twice, or one that is already saved. Leave it out.',
    );
  }
  const conflicts =
    onConflict === undefined ? undefined : conflictHandling(query, onConflict, rows, instances);
  const isGraph = instances.some(holdsUnsaved);
  if (isGraph && conflicts)
    throw queryFault(query, 'onConflict cannot be used with nested values. Save those first.');
  return withinRelation(query, instances, undefined, async () => {
    if (!isGraph)
      return saveAll(mapping, instances, {
        database,
        conflicts,
        isList: true,
        isValid: handedIn.length === 0,
      });
    await saveRelated(mapping, instances, database);
    return instances;
  });
}

export async function bulkUpdate(query: Query, instances: unknown): Promise<number> {
  const { mapping, database } = query;
  if (!Array.isArray(instances) || !instances.every((one) => one instanceof mapping.model && isSaved(one))) {
    throw queryFault(
      query,
      `bulkUpdate() takes an array of saved ${mapping.name} instances. For new ones, use bulkCreate().`,
    );
  }
  return (await saveAll(mapping, [...new Set(instances)], { database, isList: true })).length;
}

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
  const matching = filter({ ...query, replica: false }, [where]);
  const found = await fetchOne(matching, false);
  if (found) return [found, false];
  const { engine } = query.mapping.database(query.database);
  const attempt = (): Promise<Instance> =>
    create(query, { ...identifyingValues(query, where), ...definedIn(defaults) });
  try {
    return [await (engine.inTransaction() ? engine.transaction(attempt) : attempt()), true];
  } catch (error) {
    const winner = error instanceof UniqueViolationError ? await fetchOne(matching, false) : null;
    if (winner) return [winner, false];
    throw error;
  }
}

function definedIn(values: Instance): Instance {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

/** The keys of a filter that name a value. Text forms such as '42' are read as the filter read them. */
function identifyingValues({ mapping }: Query, where: Instance): Instance {
  const values: Instance = {};
  for (const [key, value] of Object.entries(where)) {
    const name = key.replace(/__exact$/, '');
    const column = name === 'pk' ? mapping.key[0] : mapping.columnFor(name);
    if (!column) continue;
    const read = column.field.operandSchema.safeParse(value);
    values[read.success || name === 'pk' ? column.name : name] = read.success ? read.data : value;
  }
  return values;
}

export async function updateOrCreate(
  query: Query,
  where: unknown,
  values: unknown,
): Promise<[Instance, boolean]> {
  const { mapping } = query;
  return mapping.database(query.database).engine.atomic(async () => {
    const [instance, created] = await getOrCreate({ ...query, lock: 'keepKey' }, where, values);
    if (!created) await updateInstance(mapping, instance, values);
    return [instance, created];
  });
}
