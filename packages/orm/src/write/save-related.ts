import { QueryDefinitionError } from '../errors.js';
import { pointTo } from '../model/assign.js';
import type { Catalog } from '../model/catalog.js';
import { nullableParts } from '../model/foreign-key.js';
import { dropLoaded, type Entry, loadedEntry, loadedValue, remember, setLoaded } from '../model/loaded.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { findState, isSaved, stateOf } from '../model/state.js';
import { addRelated } from './linking.js';
import { saveAll } from './save.js';
import { atomicTurn, earlierWrite } from './turns.js';

/** A foreign key of `child` whose target is to be saved first. */
interface Dependency {
  readonly child: Instance;
  readonly relation: Relation;
  readonly parent: Instance;
}

/** Rows that an owner's to-many relation, or its reverse one-to-one, was given and has yet to be tied to. */
interface Pending {
  readonly owner: Instance;
  readonly relation: Relation;
  readonly entry: Entry;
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
  for (let earlier = earlierWrite(roots); earlier; earlier = earlierWrite(roots)) await earlier;
  await atomicTurn(database, roots, () => saveGraph(database, roots));
}

async function saveGraph(database: Catalog, roots: readonly Instance[]): Promise<void> {
  const { instances, pending } = collect(roots);
  // Undone last, once the parents have lost their new keys, so that no child keeps one.
  for (const { child, relation, parent } of instances.flatMap(dependencies))
    database.engine.onRollback(() => pointTo(child, relation, parent));
  const postponed = await saveInOrder(database, instances);
  for (const { child, relation, parent } of postponed) pointTo(child, relation, parent);
  await saveByModel(database, [...new Set(postponed.map(({ child }) => child))]);
  for (const each of pending) await link(database, each);
}

async function link(database: Catalog, { owner, relation, entry, items }: Pending): Promise<void> {
  const { value, known, references = [] } = entry;
  database.engine.onRollback(remember(owner, relation));
  // Children with a foreign key of their own were tied to the owner when they were saved.
  const unlinked = [...(relation.route.link ? items : []), ...references];
  if (unlinked.length > 0) await addRelated(relation, owner, unlinked, undefined);
  if (references.length > 0) dropLoaded(owner, relation);
  else setLoaded(owner, relation, value).known = known && [value ?? []].flat();
}

function collect(roots: readonly Instance[]): { instances: Instance[]; pending: Pending[] } {
  const instances = new Set(roots);
  const pending: Pending[] = [];
  // A Set's loop also visits what is added during it.
  for (const owner of instances) {
    for (const relation of Object.values(mappingOf(owner.constructor).meta.relations)) {
      const entry = loadedEntry(owner, relation);
      if (!entry) continue;
      const related = heldBy(relation, entry);
      for (const one of related) {
        instances.add(one);
        const through = relation.route.link && (one.through as Instance | undefined);
        if (through && !stateOf(through).deleted) instances.add(through);
      }
      if (relation.holdsKey) continue;
      const known = new Set(entry.pending ? [] : (entry.known ?? related));
      const items = related.filter((one) => !known.has(one) || !isSaved(one));
      if (items.length > 0 || entry.pending) pending.push({ owner, relation, entry, items });
      if (!relation.route.link) for (const item of items) pointTo(item, relation.forward as Relation, owner);
    }
  }
  return { instances: [...instances], pending };
}

function heldBy(relation: Relation, { value }: Entry): Instance[] {
  const related = [value ?? []].flat();
  const { to } = relation.route;
  if (relation.many && !related.every((one) => one instanceof to.model))
    throw new QueryDefinitionError(
      `${relation.label}.items may hold only ${to.name} instances. Use new ${to.name}().`,
    );
  return related.filter((one) => !stateOf(one).deleted);
}

function dependencies(child: Instance): Dependency[] {
  return mappingOf(child.constructor).declared.flatMap((relation) => {
    const parent = relation.holdsKey && (loadedValue(child, relation) as Instance | null | undefined);
    if (!parent || isSaved(parent)) return [];
    // A row that has its key already can point to itself in one statement.
    return parent === child && relation.route.far.every(({ name }) => child[name] !== undefined)
      ? []
      : { child, relation, parent };
  });
}

/** Saves in waves. A cycle is broken at a nullable key, which is returned to be set afterwards. */
async function saveInOrder(database: Catalog, instances: readonly Instance[]): Promise<Dependency[]> {
  const postponed: Dependency[] = [];
  let waiting = instances;
  while (waiting.length > 0) {
    const ready = new Set(waiting.filter((instance) => dependencies(instance).length === 0));
    if (ready.size === 0) for (const cycle of cyclesAmong(waiting)) postponed.push(breakCycle(cycle));
    await saveByModel(database, [...ready]);
    waiting = waiting.filter((instance) => !ready.has(instance));
  }
  return postponed;
}

/** Each of these waits for another of them, so following what they wait for ends in a cycle. */
function cyclesAmong(blocked: readonly Instance[]): Dependency[][] {
  const seen = new Set<Instance>();
  return blocked.flatMap((start) => {
    const trail: Dependency[] = [];
    let at = start;
    while (!seen.has(at)) {
      seen.add(at);
      const step = dependencies(at)[0] as Dependency;
      trail.push(step);
      at = step.parent;
    }
    const first = trail.findIndex(({ child }) => child === at);
    return first < 0 ? [] : [trail.slice(first)];
  });
}

function breakCycle(cycle: readonly Dependency[]): Dependency {
  const optional = cycle.find(({ relation }) => nullableParts(relation).length > 0);
  if (!optional) {
    const labels = [...new Set(cycle.map(({ relation }) => relation.label))].join(', ');
    throw new QueryDefinitionError(
      `These new rows need each other to exist first, through ${labels}. Make one key nullable.`,
    );
  }
  optional.child[optional.relation.name] = null;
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
