import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { stateOf } from '../model/state.js';
import { addLoads } from '../query/loads.js';
import { ownRow, staleError } from '../query/own-row.js';
import { emptyQuery, type Query } from '../query/query.js';
import { fetchOne } from './get.js';
import { prefetch } from './prefetch.js';

/** Loads relations from the instance's database, onto the instance or onto a holder of its keys. */
export function loadRelations(
  mapping: Mapping,
  instance: Instance,
  paths: readonly unknown[],
  holder: Instance = instance,
): Promise<void> {
  const query = emptyQuery(mapping, undefined, stateOf(instance).database);
  return prefetch(addLoads(query, paths, 'prefetchRelated'), [holder]);
}

/** Reads the row again. Unsaved changes are dropped, and so is what was loaded from the other side. */
export async function reload(mapping: Mapping, instance: Instance): Promise<void> {
  await readColumns(mapping, instance, mapping.columns);
  const { related } = stateOf(instance);
  for (const { name, holdsKey } of Object.values(mapping.meta.relations)) {
    if (related && !holdsKey) related[name] = undefined;
  }
}

/** Reads the stored values of some columns into an instance, and locks the row if asked to. */
export async function readColumns(
  mapping: Mapping,
  instance: Instance,
  columns: readonly Column[],
  lock?: Query['lock'],
): Promise<void> {
  const stored = await fetchOne({ ...ownRow(mapping, instance, 'load'), lock }, 'orNull');
  if (!stored) throw staleError(mapping);
  const state = stateOf(instance);
  const row = mapping.columns.map((column) => state.stored(column));
  for (const column of columns) {
    instance[column.name] = stored[column.name];
    row[column.index] = stateOf(stored).stored(column);
  }
  state.row = row;
  state.slots = mapping.allSlots;
}
