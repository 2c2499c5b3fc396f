// The writes that start from one instance: `save`, `saveRelated` and `update`.
import { ValidationError } from '@modelsmith/core';
import { isRecord } from '../arguments.js';
import { QueryDefinitionError } from '../errors.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';
import { assignValues } from './assign-values.js';
import { asBuiltIn, callOwnSave, markBuiltIn, runsOwnSave, type SaveRequest } from './own-save.js';
import { readMissing } from './read-missing.js';
import { revert } from './revert.js';
import { saveAll } from './save.js';
import { holdsNested, holdsUnsaved, saveGraph } from './save-related.js';
import { earlierWrite } from './turns.js';

/** The `save` method of every model that has none of its own. */
export async function save(this: Instance, options?: unknown): Promise<Instance> {
  const mapping = mappingOf(this.constructor);
  // Other ORMs take the fields to write here. To ignore them would write more than the caller meant.
  if (isRecord(options)) {
    throw new QueryDefinitionError(
      `${mapping.name}: save() takes no options, and writes what has changed. Remove them.`,
      { model: mapping.name },
    );
  }
  await asBuiltIn(this, (request) => saveInstance(mapping, this, request));
  return this;
}
markBuiltIn(save);

/** Writes an instance's own row and, the first time, the nested values that it was given. */
function saveInstance(mapping: Mapping, instance: Instance, request: SaveRequest): Promise<unknown> {
  const { related, database } = request;
  const holdsMore = related === 'all' ? holdsUnsaved : holdsNested;
  if (related === 'none' || isSaved(instance) || !holdsMore(instance))
    return saveAll(mapping, [instance], request);
  return saveGraph(mapping, [instance], { database, overridden: 'below the roots' });
}

export async function saveRelated(this: Instance): Promise<Instance> {
  const mapping = mappingOf(this.constructor);
  const overridden = runsOwnSave(this) ? 'everywhere' : 'below the roots';
  await asBuiltIn(this, async (request) => {
    if (request.related !== 'none')
      await saveGraph(mapping, [this], { database: request.database, overridden });
    if (request.related === 'none' || request.computed?.length) await saveAll(mapping, [this], request);
  });
  return this;
}

/** Assigns and saves. If the values are refused, the instance is left as it was. */
export async function updateInstance(
  mapping: Mapping,
  instance: Instance,
  values: unknown,
): Promise<Instance> {
  const isOverridden = runsOwnSave(instance);
  // The override may read any field, and the caller did not know that it would run.
  if (isOverridden) await readMissing(mapping, [instance]);
  for (let busy = earlierWrite([instance]); busy; busy = earlierWrite([instance])) await busy;
  const { row } = stateOf(instance);
  const before = { ...instance };
  let assigned = instance;
  try {
    const computed = assignValues(mapping, instance, values);
    if (isOverridden) {
      await callOwnSave(instance, { computed });
      return instance;
    }
    assigned = { ...instance };
    await asBuiltIn(instance, (request) =>
      saveInstance(mapping, instance, { ...request, computed: [...(request.computed ?? []), ...computed] }),
    );
    return instance;
  } catch (error) {
    const isStored = isOverridden && stateOf(instance).row !== row;
    if (error instanceof ValidationError && !isStored) putBack(instance, before, assigned);
    throw error;
  }
}

/** Validation may have replaced an assigned value with its stored form, so its present one counts. */
function putBack(instance: Instance, before: Instance, assigned: Instance): void {
  const names = Object.keys(assigned).filter((name) => assigned[name] !== before[name]);
  revert(instance, before, Object.fromEntries(names.map((name) => [name, instance[name]])));
}
