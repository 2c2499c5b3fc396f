import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';
import { readColumns } from '../read/load-instance.js';

/** Reads the fields that the queries of these instances left out. Undefined if there are none. */
export function readMissing(mapping: Mapping, instances: readonly Instance[]): Promise<void> | undefined {
  const partial = instances.filter((instance) => isSaved(instance) && missing(mapping, instance).length > 0);
  return partial.length > 0 ? readAll(mapping, partial) : undefined;
}

/** A field that was left out and then assigned is not missing, but the stored tenant is needed even then. */
function missing({ columns, tenant }: Mapping, instance: Instance): Column[] {
  return columns.filter((column) =>
    column === tenant
      ? stateOf(instance).stored(column) === undefined
      : !Object.hasOwn(instance, column.name),
  );
}

async function readAll(mapping: Mapping, instances: readonly Instance[]): Promise<void> {
  for (const instance of instances) {
    const columns = missing(mapping, instance);
    const assigned = columns
      .filter(({ name }) => Object.hasOwn(instance, name))
      .map(({ name }) => [name, instance[name]]);
    await readColumns(mapping, instance, columns);
    Object.assign(instance, Object.fromEntries(assigned));
  }
}
