// A save of a model that has receivers.

import { type Changes, changedColumns, changesOf, copyValue } from '../model/changes.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { isSaved } from '../model/state.js';
import { asPreReceivers } from './pre-receivers.js';
import { dueInstances, prepareWrites, type SaveOptions } from './prepare-writes.js';
import { revert } from './revert.js';
import type { RowWrite } from './row-write.js';
import { emit, emitLate, emitWithChanges, hasImmediateSaveReceivers } from './signals.js';
import { store } from './store.js';
import { atomicTurn, earlierWrite } from './turns.js';

/** Saves instances between their signals, atomically with the receivers. */
export async function saveWithSignals(
  mapping: Mapping,
  database: ModelRegistry,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  if (!hasImmediateSaveReceivers(mapping)) return saveThenTell(mapping, database, instances, options);
  // Validated first, so that a receiver never works on, or hides, a value that should be refused.
  const due = dueInstances(mapping, database, instances, options);
  if (due.length === 0) return [];
  return atomicTurn(database, due, () =>
    saveInTransaction(mapping, database, due, { ...options, isValid: false }),
  );
}

/** Receivers that wait for the commit have no say in the write, so it needs no transaction for their sake. */
async function saveThenTell(
  mapping: Mapping,
  database: ModelRegistry,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<RowWrite[]> {
  const writes = prepareWrites(mapping, database, instances, options);
  const before = writes.map(({ instance, created, columns }) => ({
    instance,
    created,
    changes: changesOf(mapping, instance, columns),
  }));
  const planned = writes.map((write) => plannedChanges(write, options));
  await store(mapping, database, writes, options);
  const made = writes.map((write, at) => changesMade(write, planned[at] as Changes));
  for (const { instance, created, changes } of before) {
    await emitLate(mapping, database, 'preSave', { instance, created, changes });
    if (!created) await emitLate(mapping, database, 'preUpdate', { instance, changes });
  }
  for (const [at, write] of writes.entries()) await emitAfter(database, write, made[at] as Changes, emitLate);
  return writes;
}

async function saveInTransaction(
  mapping: Mapping,
  database: ModelRegistry,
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
  // A rollback takes back what the receivers changed. Otherwise a retry would hash a password a second time.
  database.engine.onRollback(() => instances.forEach(takeBack));

  for (const instance of instances) await emitBefore(mapping, database, instance);
  for (let busy = earlierWrite(instances); busy; busy = earlierWrite(instances)) await busy;
  const writes = prepareWrites(mapping, database, instances, options);
  after = new Map(instances.map((instance) => [instance, { ...instance }]));
  const planned = writes.map((write) => plannedChanges(write, options));
  await store(mapping, database, writes, options);
  const made = writes.map((write, at) => changesMade(write, planned[at] as Changes));
  for (const [at, write] of writes.entries()) {
    if (write.stored) await emitAfter(database, write, made[at] as Changes, emit);
    else takeBack(write.instance);
  }
  return writes;
}

async function emitBefore(mapping: Mapping, database: ModelRegistry, instance: Instance): Promise<void> {
  const { preSave, preUpdate } = mapping.model.signals;
  if (!preSave.hasReceivers && !preUpdate.hasReceivers) return;
  await asPreReceivers(instance, 'save', async () => {
    const created = !isSaved(instance);
    await emitWithChanges(mapping, database, 'preSave', { instance, created });
    if (!created) await emitWithChanges(mapping, database, 'preUpdate', { instance });
  });
}

async function emitAfter(
  database: ModelRegistry,
  write: RowWrite,
  changes: Changes,
  send: typeof emit,
): Promise<void> {
  const { mapping, instance, created, stored } = write;
  if (stored && !created) await send(mapping, database, 'postUpdate', { instance, changes });
  if (stored) await send(mapping, database, 'postSave', { instance, created, changes });
}

function plannedChanges({ mapping, instance, columns }: RowWrite, { computed = [] }: SaveOptions): Changes {
  const unread = computed.filter(({ column }) => !Object.hasOwn(instance, column.name));
  const known = computed.filter((one) => !unread.includes(one)).map(({ column }) => column);
  const changes = changesOf(mapping, instance, [...columns, ...known]);
  for (const { column } of unread) changes[column.name] = { from: undefined, to: undefined };
  return changes;
}

/** With the values that the database computed, and without those that a conflict left alone. */
function changesMade(write: RowWrite, planned: Changes): Changes {
  const changes: Changes = {};
  for (const [name, { from, to }] of Object.entries(planned)) {
    const column = write.mapping.column(name) as Column;
    if (write.overwritten?.includes(column) === false) continue;
    changes[name] = { from, to: write.wasGiven(column) ? copyValue(column, write.value(column)) : to };
  }
  return changes;
}
