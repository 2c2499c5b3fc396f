import type { Column } from './column.js';
import type { Instance, Mapping } from './mapping.js';
import { fromSnapshot, matchesSnapshot } from './snapshot.js';
import { stateOf } from './state.js';

export type Changes = Record<string, { readonly from: unknown; readonly to: unknown }>;

/** The columns whose values differ from the stored row. For a new instance, all that have a value. */
export function changedColumns(mapping: Mapping, instance: Instance): Column[] {
  const state = stateOf(instance);
  return mapping.columns.filter((column) => {
    // A field that was left out of the query is not an own property until it is assigned.
    if (!Object.hasOwn(instance, column.name) || (state.row && column === mapping.version)) return false;
    return !matchesSnapshot(column.codec, instance[column.name], state.stored(column));
  });
}

export function changesOf(
  mapping: Mapping,
  instance: Instance,
  columns: readonly Column[] = changedColumns(mapping, instance),
): Changes {
  const state = stateOf(instance);
  const changes: Changes = {};
  for (const column of columns) {
    changes[column.name] = {
      from: fromSnapshot(column.codec, state.stored(column)),
      to: instance[column.name],
    };
  }
  return changes;
}
