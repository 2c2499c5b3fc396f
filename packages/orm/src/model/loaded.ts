import { heldKey, sameKey } from './foreign-key.js';
import type { Instance } from './mapping.js';
import type { Relation } from './relation.js';
import { findState, stateOf } from './state.js';

// Loading makes these with `new` and not as literals. Once V8 has seen a literal's objects survive, it makes
// them in the old heap, where a dead one keeps all the rows that it holds alive until a full collection.

/** What is known of a relation on one instance. */
export class LoadedRelation {
  /** The items as they were first handed out, by which `saveRelated()` knows those pushed since. */
  known: readonly Instance[] | undefined = undefined;
  /** References and keys that were given as input. They are linked like items, but cannot be items. */
  references: readonly unknown[] | undefined = undefined;

  constructor(
    /** For a foreign key, the key that the value was loaded or assigned under: an array if it is composite. */
    readonly key: unknown,
    readonly value: Instance | readonly Instance[] | null,
    /** Whether it was given as input, and `saveRelated()` has yet to store it. */
    public pending: boolean,
  ) {}
}

/** What is loaded on one instance, by the name of the relation. */
class LoadedRelations {
  [relation: string]: LoadedRelation | undefined;
}

/** What is loaded of a relation. The key field is the truth: once it changes, what was loaded is dropped. */
export function loadedEntry(instance: Instance, relation: Relation): LoadedRelation | undefined {
  const entry = findState(instance)?.related?.[relation.name];
  if (!entry || !relation.holdsKey || sameKey(relation, heldKey(instance, relation), entry.key)) return entry;
  dropLoaded(instance, relation);
  return undefined;
}

export function loadedValue(instance: Instance, relation: Relation): LoadedRelation['value'] | undefined {
  return loadedEntry(instance, relation)?.value;
}

export function setLoaded(
  instance: Instance,
  relation: Relation,
  value: LoadedRelation['value'],
  options?: { readonly pending: boolean },
): LoadedRelation {
  const state = stateOf(instance);
  const key = relation.holdsKey ? heldKey(instance, relation) : undefined;
  state.related ??= new LoadedRelations();
  const entry = new LoadedRelation(key, value, options?.pending === true);
  state.related[relation.name] = entry;
  return entry;
}

/** A function that puts back what is now loaded of a relation, and its key if it has one. */
export function remember(instance: Instance, { name, keyFields }: Relation): () => void {
  const state = stateOf(instance);
  const entry = state.related?.[name];
  const keys = keyFields.map((field) => [field, Object.getOwnPropertyDescriptor(instance, field)] as const);
  return () => {
    state.related ??= new LoadedRelations();
    state.related[name] = entry;
    for (const [field, key] of keys) {
      if (key) instance[field] = key.value;
      else delete instance[field];
    }
  };
}

export function dropLoaded(instance: Instance, relation: Relation): void {
  const related = findState(instance)?.related;
  if (related) related[relation.name] = undefined;
}

/** Forgets a list that is now out of date, unless it is input that has yet to be stored. */
export function dropStored(instance: Instance, relation: Relation): void {
  if (!loadedEntry(instance, relation)?.pending) dropLoaded(instance, relation);
}
