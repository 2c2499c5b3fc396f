import { QueryDefinitionError } from '../errors.js';
import { findState, isSaved, stateOf } from '../instance/state.js';
import type { Catalog } from '../model/catalog.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import { pointTo } from '../relations/assign.js';
import { addRelated } from '../relations/linking.js';
import { loadedEntry, loadedValue, setLoaded } from '../relations/loaded.js';
import type { Relation } from '../relations/relation.js';
import { saveAll } from './save.js';

/** A foreign key of `child` whose target is to be saved first. */
interface Dependency {
  readonly child: Instance;
  readonly relation: Relation;
  readonly parent: Instance;
}

/** A to-many relation whose items were given as input. */
interface Pending {
  readonly owner: Instance;
  readonly relation: Relation;
  readonly items: readonly Instance[];
}

/** Whether a new instance was given nested values, which `save()` alone would not store. */
export function holdsUnsaved(instance: Instance): boolean {
  const related = findState(instance)?.related;
  if (!related) return false;
  return Object.values(related).some((entry) => entry?.pending || (entry?.value && !isSaved(entry.value)));
}

/** Saves instances and all that is loaded on them, atomically, each row after those that it points to. */
export async function saveRelated(
  mapping: Mapping,
  roots: readonly Instance[],
  chosen: Catalog | undefined,
): Promise<void> {
  const database = mapping.database(chosen ?? stateOf(roots[0] as Instance).database);
  await database.engine.atomic(async () => {
    const { instances, pending } = collect(roots);
    const postponed = await saveInOrder(database, instances);
    for (const { child, relation, parent } of postponed) pointTo(child, relation, parent);
    await saveByModel(database, [...new Set(postponed.map(({ child }) => child))]);

    for (const { owner, relation, items } of pending) {
      const value = loadedValue(owner, relation) ?? null;
      database.engine.onRollback(() => setLoaded(owner, relation, value, true));
      if (relation.route.link) await addRelated(relation, owner, items, undefined);
      // What was given is all that a new owner has, but only part of what a stored one has.
      setLoaded(owner, relation, value);
    }
  });
}

function collect(roots: readonly Instance[]): { instances: Instance[]; pending: Pending[] } {
  const instances = new Set(roots);
  const pending: Pending[] = [];
  // A Set's loop also visits what is added during it.
  for (const owner of instances) {
    for (const relation of Object.values(mappingOf(owner.constructor).meta.relations)) {
      const entry = loadedEntry(owner, relation);
      const related = [entry?.value ?? []].flat().filter((one) => !stateOf(one).deleted);
      for (const one of related) {
        instances.add(one);
        if (relation.route.link && one.through) instances.add(one.through as Instance);
      }
      const items = relation.keyField ? [] : related.filter((one) => entry?.pending || !isSaved(one));
      if (items.length > 0) pending.push({ owner, relation, items });
      if (!relation.route.link) for (const item of items) pointTo(item, relation.forward as Relation, owner);
    }
  }
  return { instances: [...instances], pending };
}

function dependencies(child: Instance): Dependency[] {
  return mappingOf(child.constructor).declared.flatMap((relation) => {
    const parent = relation.keyField
      ? (loadedValue(child, relation) as Instance | null | undefined)
      : undefined;
    return parent && !isSaved(parent) ? { child, relation, parent } : [];
  });
}

/** Saves in waves. A cycle is broken at a nullable key, which is returned to be set afterwards. */
async function saveInOrder(database: Catalog, instances: readonly Instance[]): Promise<Dependency[]> {
  const postponed: Dependency[] = [];
  let waiting = instances;
  while (waiting.length > 0) {
    const ready = new Set(waiting.filter((instance) => dependencies(instance).length === 0));
    if (ready.size === 0) postponed.push(...breakCycles(database, waiting));
    await saveByModel(database, [...ready]);
    waiting = waiting.filter((instance) => !ready.has(instance));
  }
  return postponed;
}

function breakCycles(database: Catalog, waiting: readonly Instance[]): Dependency[] {
  const blocked = waiting.filter((instance) => !isSaved(instance)).flatMap(dependencies);
  const optional = blocked.filter(({ relation }) => relation.route.near.field.nullable);
  if (optional.length === 0) {
    const labels = [...new Set(blocked.map(({ relation }) => relation.label))].join(', ');
    throw new QueryDefinitionError(
      `These new rows need each other to exist first, through ${labels}. Make one key nullable.`,
    );
  }
  for (const { child, relation, parent } of optional) {
    database.engine.onRollback(() => pointTo(child, relation, parent));
    child[relation.name] = null;
  }
  return optional;
}

async function saveByModel(database: Catalog, instances: readonly Instance[]): Promise<void> {
  const byModel = new Map<Mapping, Instance[]>();
  for (const instance of instances) {
    const mapping = mappingOf(instance.constructor);
    if (!byModel.get(mapping)?.push(instance)) byModel.set(mapping, [instance]);
  }
  for (const [mapping, own] of byModel) await saveAll(mapping, own, { database });
}
