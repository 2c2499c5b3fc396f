import { QueryDefinitionError } from '../errors.js';
import { assertTargetsIn } from '../model/assign.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { stateOf } from '../model/state.js';
import { keysToTenants, tenantScope } from '../model/tenants.js';
import { staleError } from '../query/own-row.js';
import { prepareWrites, type SaveOptions } from './prepare-writes.js';
import { readMissing } from './read-missing.js';
import { byDefinition } from './reloaded.js';
import type { RowWrite } from './row-write.js';
import { saveWithSignals } from './save-signals.js';
import { hasSaveReceivers } from './signals.js';
import { store } from './store.js';
import { earlierWrite } from './turns.js';
import { assertWritable } from './validate.js';

/** The write path of instances: validate, pre-signals, insert or update, post-signals. Gives those written. */
export async function saveAll(
  mapping: Mapping,
  instances: readonly Instance[],
  options: SaveOptions,
): Promise<Instance[]> {
  assertWritable(mapping);
  const database = databaseOf(mapping, instances, options.database);
  const groups = byDefinition(mapping, instances, options);
  if (groups) return saveGroups(database, groups, instances, options);
  const needsWholeRows = !options.isValid && needsEveryField(mapping, database);
  for (;;) {
    const obstacle = earlierWrite(instances) ?? (needsWholeRows && readMissing(mapping, instances));
    if (!obstacle) break;
    await obstacle;
  }
  if (instances.some((instance) => stateOf(instance).deleted)) throw staleError(mapping);
  if (hasSaveReceivers(mapping)) return written(await saveWithSignals(mapping, database, instances, options));
  const writes = prepareWrites(mapping, database, instances, options);
  await store(mapping, database, writes, options);
  return written(writes);
}

function saveGroups(
  database: ModelRegistry,
  groups: ReadonlyMap<Mapping, Instance[]>,
  inOrder: readonly Instance[],
  options: SaveOptions,
): Promise<Instance[]> {
  return database.engine.atomic(async () => {
    const saved = new Set<Instance>();
    for (const [mapping, own] of groups) {
      const force = options.force?.flatMap(({ name }) => mapping.column(name) ?? []);
      for (const one of await saveAll(mapping, own, { ...options, force })) saved.add(one);
    }
    return inOrder.filter((instance) => saved.has(instance));
  });
}

function written(writes: readonly RowWrite[]): Instance[] {
  const instances: Instance[] = [];
  for (const { stored, instance } of writes) if (stored) instances.push(instance);
  return instances;
}

function databaseOf(
  mapping: Mapping,
  instances: readonly Instance[],
  chosen: ModelRegistry | undefined,
): ModelRegistry {
  let database = chosen;
  for (const instance of instances) {
    const own = stateOf(instance).database;
    if (own && database && own !== database) {
      throw new QueryDefinitionError(
        `${mapping.name}: an instance belongs to another database. Create a new one there.`,
        { model: mapping.name },
      );
    }
    database ??= own;
  }
  const found = mapping.database(database);
  for (const instance of instances) assertTargetsIn(found, mapping.declared, instance);
  return found;
}

/** A check across fields needs them all, and so does the check of a key that rests on more than its own column. */
function needsEveryField(mapping: Mapping, database: ModelRegistry): boolean {
  if (mapping.meta.validate) return true;
  if (mapping.tenant && tenantScope(mapping, database) === 'across') return true;
  return keysToTenants(mapping).some(({ route }) => mapping.isLink || route.near.length > 1);
}
