import { readOptions } from '../arguments.js';
import type { Instance } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';
import { type Query, queryFault } from '../query/query.js';
import { save } from './instance-writes.js';
import { conflictHandling } from './on-conflict.js';
import { saveAll } from './save.js';
import { holdsUnsaved, saveRelated } from './save-related.js';
import { checkEach } from './validate.js';
import { construct, withinRelation } from './within-relation.js';

export async function create(query: Query, values: unknown, through?: unknown): Promise<Instance> {
  if (values instanceof query.mapping.model)
    throw queryFault(query, 'create() takes values. For an instance, call its save().');
  const instance = construct(query, values);
  if (!query.via) await saveNew(query, instance);
  else
    await withinRelation(query, [instance], through, () => saveNew(query, instance).then(() => [instance]));
  return instance;
}

function saveNew({ mapping, database, via }: Query, instance: Instance): Promise<unknown> {
  if (holdsUnsaved(instance)) return saveRelated(mapping, [instance], database);
  // A relation's receivers may have changed the instance since its constructor checked it.
  if (instance.save === save) return saveAll(mapping, [instance], { database, isValid: !via });
  // The model has a save() of its own.
  stateOf(instance).database = database;
  return Promise.resolve((instance.save as () => unknown)());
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
        isValid: handedIn.length === 0 && !query.via,
      });
    await saveRelated(mapping, instances, database);
    return instances;
  });
}
