import { callOn, readOptions } from '../arguments.js';
import { withoutNotingDefaults } from '../model/defaults.js';
import type { Instance } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';
import { type Query, queryFault } from '../query/query.js';
import { madeUnderLock } from './insert.js';
import { conflictHandling } from './on-conflict.js';
import { callOwnSave, runsOwnSave } from './own-save.js';
import { saveAll } from './save.js';
import { holdsUnsaved, saveGraph } from './save-related.js';
import { assertWritable, checkEach } from './validate.js';
import { construct, withinRelation } from './within-relation.js';

export async function create(query: Query, values: unknown, through?: unknown): Promise<Instance> {
  assertWritable(query.mapping);
  if (values instanceof query.mapping.model)
    throw queryFault(query, 'create() takes values. For an instance, call its save().');
  const instance = withoutNotingDefaults(() => construct(query, values));
  if (query.lock) madeUnderLock.add(instance);
  if (!query.via) await saveNew(query, instance);
  else
    await withinRelation(query, [instance], through, () => saveNew(query, instance).then(() => [instance]));
  return instance;
}

function saveNew({ mapping, database, via }: Query, instance: Instance): Promise<unknown> {
  if (runsOwnSave(instance)) {
    stateOf(instance).database = database;
    return callOwnSave(instance, { database, related: 'all' });
  }
  if (holdsUnsaved(instance))
    return saveGraph(mapping, [instance], { database, overridden: 'below the roots' });
  // A relation's receivers may have changed the instance since its constructor checked it.
  return saveAll(mapping, [instance], { database, isValid: !via });
}

export async function bulkCreate(query: Query, rows: unknown, options: unknown): Promise<Instance[]> {
  const { mapping, database } = query;
  assertWritable(mapping);
  const { onConflict } = readOptions(callOn(mapping, 'bulkCreate()'), options, ['onConflict']);
  if (!Array.isArray(rows))
    throw queryFault(query, 'bulkCreate() takes an array of values or of new instances.');
  if (rows.length === 0) return [];
  const constructAll = (): Instance[] => checkEach(mapping, rows, (row) => construct(query, row ?? null));
  const instances = onConflict === undefined ? withoutNotingDefaults(constructAll) : constructAll();
  const handedIn = instances.filter((instance, at) => instance === rows[at]);
  if (handedIn.some(isSaved) || new Set(handedIn).size < handedIn.length) {
    throw queryFault(
      query,
      'bulkCreate() was given an instance twice, or one that is already saved. Leave it out.',
    );
  }
  const isHeld = handedIn.length > 0;
  const conflicts =
    onConflict === undefined ? undefined : conflictHandling(query, onConflict, { instances, isHeld });
  const isGraph = instances.some(holdsUnsaved);
  if (isGraph && conflicts)
    throw queryFault(query, 'onConflict cannot be used with nested values. Save those first.');
  return withinRelation(query, instances, undefined, async () => {
    if (!isGraph)
      return saveAll(mapping, instances, {
        database,
        conflicts,
        isList: true,
        isValid: !isHeld && !query.via,
      });
    await saveGraph(mapping, instances, { database, overridden: 'nowhere' });
    return instances;
  });
}
