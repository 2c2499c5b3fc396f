import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { isSaved } from '../model/state.js';
import { readColumns } from '../read/load-instance.js';

/** Reads the fields that the queries of these instances left out. Undefined if there are none. */
export function readMissing(mapping: Mapping, instances: readonly Instance[]): Promise<void> | undefined {
  const missing = (instance: Instance): Column[] =>
    mapping.columns.filter(({ name }) => !Object.hasOwn(instance, name));
  const partial = instances.filter((instance) => isSaved(instance) && missing(instance).length > 0);
  const read = async (): Promise<void> => {
    for (const instance of partial) await readColumns(mapping, instance, missing(instance));
  };
  return partial.length > 0 ? read() : undefined;
}
