import { QueryDefinitionError } from '../errors.js';
import { assertTargetsIn } from '../model/assign.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { isSaved, stateOf } from '../model/state.js';
import { staleError } from '../query/own-row.js';
import { readColumns } from '../read/load-instance.js';
import { prepareWrites, type SaveOptions } from './prepare-writes.js';
import type { RowWrite } from './row-write.js';
import { saveWithSignals } from './save-signals.js';
import { hasSaveReceivers } from './signals.js';
import { store } from './store.js';
import { earlierWrite } from './turns.js';

/** The write path of instances: validate, pre-signals, insert or update, post-signals. Gives those written. */
export async function saveAll(
  mapping: Mapping,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<Instance[]> {
  const database = databaseOf(mapping, instances, options.database);
  for (;;) {
    const obstacle = earlierWrite(instances) ?? readMissing(mapping, instances);
    if (!obstacle) break;
    await obstacle;
  }
  if (instances.some((instance) => stateOf(instance).deleted)) throw staleError(mapping, false);
  if (hasSaveReceivers(mapping)) return written(await saveWithSignals(mapping, database, instances, options));
  const writes = prepareWrites(mapping, instances, options);
  await store(mapping, database, writes, options);
  return written(writes);
}

function written(writes: readonly RowWrite[]): Instance[] {
  const instances: Instance[] = [];
  for (const { stored, instance } of writes) if (stored) instances.push(instance);
  return instances;
}

function databaseOf(mapping: Mapping, instances: readonly Instance[], chosen: Catalog | undefined): Catalog {
  let database = chosen;
  for (const instance of instances) {
    const own = stateOf(instance).database;
    if (own && database && own !== database) {
      throw new QueryDefinitionError(
        `${mapping.name}: an instance belongs to another database. Create a new one there.`,
      );
    }
    database ??= own;
  }
  const found = mapping.database(database);
  for (const instance of instances) assertTargetsIn(found, mapping.declared, instance);
  return found;
}

/** A check across fields needs them all, so those that the query left out are read first. */
function readMissing(mapping: Mapping, instances: readonly Instance[]): Promise<void> | undefined {
  if (!mapping.meta.validate) return undefined;
  const missing = (instance: Instance): Column[] =>
    mapping.columns.filter(({ name }) => !Object.hasOwn(instance, name));
  const partial = instances.filter((instance) => isSaved(instance) && missing(instance).length > 0);
  const read = async (): Promise<void> => {
    for (const instance of partial) await readColumns(mapping, instance, missing(instance));
  };
  return partial.length > 0 ? read() : undefined;
}
