// Soft deletion goes by the stored row. An instance may be stale or partial, and a query may include deleted rows.
import type { Column } from '../model/column.js';
import { type Instance, mappingOf } from '../model/mapping.js';
import { currentKey, stateOf } from '../model/state.js';
import { filter } from '../query/conditions.js';
import { isSliced, type Query } from '../query/query.js';
import { fetchAll } from '../read/fetch.js';
import { readColumns } from '../read/load-instance.js';
import { amongKeys } from './members.js';
import { updateQuery } from './query-update.js';
import { revertingOnFailure } from './revert.js';
import { everyRow } from './tenant-keys.js';
import { atomicTurn, earlierWrite } from './turns.js';

export function softDelete(instance: Instance): Promise<void> {
  const assigned = Object.hasOwn(instance, 'deletedAt') && instance.deletedAt;
  const isChosen = assigned && stateOf(instance).stored(deletedAtOf(instance)) === null;
  return setDeletedAt(instance, (stored) => stored ?? (isChosen ? assigned : new Date()));
}

export function restore(instance: Instance): Promise<void> {
  return setDeletedAt(instance, () => null);
}

function deletedAtOf(instance: Instance): Column {
  return mappingOf(instance.constructor).deletedAt as Column;
}

async function setDeletedAt(instance: Instance, choose: (stored: unknown) => unknown): Promise<void> {
  const mapping = mappingOf(instance.constructor);
  const state = stateOf(instance);
  const database = mapping.database(state.database);
  const update = (deletedAt: unknown): unknown =>
    (instance.update as (values: object) => unknown).call(instance, { deletedAt });

  async function write(): Promise<void> {
    const { row, slots } = state;
    const before = Object.getOwnPropertyDescriptor(instance, 'deletedAt');
    await readColumns(mapping, instance, [deletedAtOf(instance)], 'keepKey');
    database.engine.onRollback(() => {
      Object.assign(state, { row, slots });
      if (before) instance.deletedAt = before.value;
      else delete instance.deletedAt;
    });
    await revertingOnFailure(database, instance, () => update(choose(instance.deletedAt)));
  }
  for (let busy = earlierWrite([instance]); busy; busy = earlierWrite([instance])) await busy;
  // The read leaves nothing to take back, so inside a transaction it needs no savepoint.
  await (database.engine.inTransaction() ? write() : atomicTurn(database, [instance], write));
}

/** Deletes those of a query's rows that are not deleted yet, so that the others keep their time. */
export async function softDeleteQuery(query: Query): Promise<number> {
  const { mapping } = query;
  const deleteLive = (rows: Query): Promise<number> =>
    updateQuery(filter(rows, [{ deletedAt: null }]), { deletedAt: new Date() }, undefined);
  const seesDeleted = !query.scoped || query.lifted.includes(mapping.deletedAt as Column);
  if (!seesDeleted || !isSliced(query)) return deleteLive(query);
  // A further condition would change which rows the slice holds, so their keys are read first.
  const database = mapping.database(query.database);
  return database.engine.atomic(async () => {
    const only = mapping.requireKey('deleting a slice').map(({ name }) => name);
    const picked = await fetchAll({ ...query, only, omit: [], loads: [], lock: query.lock ?? 'keepKey' });
    const keys = picked.map((row) => currentKey(mapping, row));
    return deleteLive(filter(everyRow(mapping, database), [amongKeys(mapping, keys)]));
  });
}
