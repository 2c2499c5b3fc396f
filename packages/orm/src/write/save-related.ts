import { QueryDefinitionError } from '../errors.js';
import { adoptKeys, pointTo } from '../model/assign.js';
import { changedColumns } from '../model/changes.js';
import { dropLoaded, type LoadedRelation, loadedEntry, remember, setLoaded } from '../model/loaded.js';
import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { findState, isSaved, stateOf } from '../model/state.js';
import { addRelated } from './linking.js';
import { callOwnSave, runsOwnSave } from './own-save.js';
import { readMissing } from './read-missing.js';
import { saveAll } from './save.js';
import { dependencies, saveInOrder } from './save-order.js';
import { atomicTurn, earlierWrite } from './turns.js';

/** Rows that an owner's to-many relation, or its reverse one-to-one, was given and has yet to be tied to. */
interface Pending {
  readonly owner: Instance;
  readonly relation: Relation;
  readonly entry: LoadedRelation;
  readonly items: readonly Instance[];
}

interface GraphOptions {
  /** For instances that do not have a database yet. */
  readonly database: ModelRegistry | undefined;
  /** Which rows go through their model's own `save()`, if it has one. The roots' may be what called this. */
  readonly overridden: 'everywhere' | 'below the roots' | 'nowhere';
}

/** Whether an instance was given nested values, or points to a new instance. */
export function holdsUnsaved(instance: Instance): boolean {
  return holds(instance, (target) => !isSaved(target));
}

/** Whether an instance was given nested values that have yet to be stored. */
export function holdsNested(instance: Instance): boolean {
  return holds(instance, (target) => !isSaved(target) && findState(target)?.isNested === true);
}

function holds(instance: Instance, isWaiting: (target: object) => boolean): boolean {
  const related = findState(instance)?.related;
  if (!related) return false;
  return Object.values(related).some(
    (entry) => entry?.pending || (entry?.value && !Array.isArray(entry.value) && isWaiting(entry.value)),
  );
}

/** Saves instances and all that is loaded on them, atomically, each row after those that it points to. */
export async function saveGraph(
  mapping: Mapping,
  roots: readonly Instance[],
  options: GraphOptions,
): Promise<void> {
  const database = mapping.database(options.database ?? stateOf(roots[0] as Instance).database);
  const { overridden } = options;
  const mayOverride = (instance: Instance): boolean =>
    overridden === 'everywhere' || (overridden === 'below the roots' && !roots.includes(instance));
  for (let earlier = earlierWrite(roots); earlier; earlier = earlierWrite(roots)) await earlier;
  await atomicTurn(database, roots, async () => {
    const { instances, pending } = collect(roots);
    // Undone last, once the parents have lost their new keys, so that no child keeps one.
    for (const { child, relation, parent } of instances.flatMap(dependencies))
      database.engine.onRollback(() => pointTo(child, relation, parent));
    const postponed = await saveInOrder(instances, (rows) => saveByModel(database, rows, mayOverride));
    for (const { child, relation, parent } of postponed) pointTo(child, relation, parent);
    await saveByModel(database, [...new Set(postponed.map(({ child }) => child))], () => false);
    for (const each of pending) await link(database, each);
  });
}

async function link(database: ModelRegistry, { owner, relation, entry, items }: Pending): Promise<void> {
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

function heldBy(relation: Relation, { value }: LoadedRelation): Instance[] {
  const related = [value ?? []].flat();
  const { to } = relation.route;
  if (relation.many && !related.every((one) => one instanceof to.model))
    throw new QueryDefinitionError(
      `${relation.label}.items may hold only ${to.name} instances. Use new ${to.name}().`,
      { model: relation.owner.name, path: relation.name },
    );
  return related.filter((one) => !stateOf(one).deleted);
}

async function saveByModel(
  database: ModelRegistry,
  instances: readonly Instance[],
  mayOverride: (instance: Instance) => boolean,
): Promise<void> {
  const byModel = new Map<Mapping, Instance[]>();
  for (const instance of instances) {
    const mapping = mappingOf(instance.constructor);
    if (runsOwnSave(instance) && mayOverride(instance)) await saveOverridden(mapping, database, instance);
    else if (!byModel.get(mapping)?.push(instance)) byModel.set(mapping, [instance]);
  }
  for (const [mapping, own] of byModel) await saveAll(mapping, own, { database });
}

async function saveOverridden(mapping: Mapping, database: ModelRegistry, instance: Instance): Promise<void> {
  // So that the override finds the keys of the parents that have just been saved.
  adoptKeys(mapping.declared, instance, []);
  if (isSaved(instance) && changedColumns(mapping, instance).length === 0) return;
  await readMissing(mapping, [instance]);
  await callOwnSave(instance, { database, related: 'none' });
}
