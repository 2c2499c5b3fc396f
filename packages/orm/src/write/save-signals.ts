import type { Catalog } from '../model/catalog.js';
import { type Changes, changedColumns, changesOf } from '../model/changes.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { isSaved } from '../model/state.js';
import { dueInstances, prepareWrites, type SaveOptions } from './prepare-writes.js';
import { revert } from './revert.js';
import type { RowWrite } from './row-write.js';
import { emit, emitWithChanges } from './signals.js';
import { store } from './store.js';
import { atomicTurn, earlierWrite } from './turns.js';

/** Saves instances between their signals, atomically with the receivers. */
export async function saveWithSignals(
  mapping: Mapping,
  database: Catalog,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  // Validated first, so that a receiver never works on, or hides, a value that should be refused.
  const due = dueInstances(mapping, instances, options);
  if (due.length === 0) return [];
  return atomicTurn(database, due, () =>
    saveInTransaction(mapping, database, due, { ...options, isValid: false }),
  );
}

async function saveInTransaction(
  mapping: Mapping,
  database: Catalog,
  due: readonly Instance[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  const { force, computed = [] } = options;
  // Another save in the same transaction may have gone first.
  const instances = due.filter(
    (one) => force || computed.length > 0 || !isSaved(one) || changedColumns(mapping, one).length > 0,
  );
  const before = new Map(instances.map((instance) => [instance, { ...instance }]));
  let after: typeof before | undefined;
  const takeBack = (instance: Instance): void =>
    revert(instance, before.get(instance) as Instance, after?.get(instance) ?? instance);
  // Or a retry would hash a password twice.
  database.engine.onRollback(() => instances.forEach(takeBack));

  for (const instance of instances) {
    const created = !isSaved(instance);
    await emitWithChanges(mapping, database, 'preSave', { instance, created });
    if (!created) await emitWithChanges(mapping, database, 'preUpdate', { instance });
  }
  for (let busy = earlierWrite(instances); busy; busy = earlierWrite(instances)) await busy;
  const writes = prepareWrites(mapping, instances, options);
  after = new Map(instances.map((instance) => [instance, { ...instance }]));
  const planned = writes.map(({ instance, columns }) =>
    changesOf(mapping, instance, [...columns, ...computed.map(({ column }) => column)]),
  );
  await store(mapping, database, writes, options);

  const made = writes.map((write, at) => changesMade(write, planned[at] as Changes));
  for (const [at, { instance, created, stored }] of writes.entries()) {
    const changes = made[at];
    if (stored && !created) await emit(mapping, database, 'postUpdate', { instance, changes });
    if (stored) await emit(mapping, database, 'postSave', { instance, created, changes });
    else takeBack(instance);
  }
  return writes;
}

/** With the values that the database computed, and without those that a conflict left alone. */
function changesMade({ instance, overwritten }: RowWrite, planned: Changes): Changes {
  const changes: Changes = {};
  for (const [name, { from }] of Object.entries(planned)) {
    if (overwritten?.some((column) => column.name === name) ?? true)
      changes[name] = { from, to: instance[name] };
  }
  return changes;
}
