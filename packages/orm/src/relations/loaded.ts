import { sameValue } from '../instance/snapshot.js';
import { findState, type Loaded, stateOf } from '../instance/state.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from './relation.js';

/** What is loaded of a relation. The key field is the truth: once it changes, what was loaded is dropped. */
export function loadedEntry(instance: Instance, relation: Relation): Loaded | undefined {
  const related = findState(instance)?.related;
  const entry = related?.[relation.name];
  if (!entry || relation.keyField === undefined) return entry;
  const key = instance[relation.keyField];
  if (key === entry.key || sameValue(relation.route.near.codec, key, entry.key)) return entry;
  related[relation.name] = undefined;
  return undefined;
}

export function loadedValue(instance: Instance, relation: Relation): Loaded['value'] | undefined {
  return loadedEntry(instance, relation)?.value;
}

export function setLoaded(
  instance: Instance,
  relation: Relation,
  value: Loaded['value'],
  pending = false,
): void {
  const state = stateOf(instance);
  const key = relation.keyField === undefined ? undefined : instance[relation.keyField];
  state.related ??= {};
  state.related[relation.name] = { key, value, pending };
}

export function dropLoaded(instance: Instance, relation: Relation): void {
  const related = findState(instance)?.related;
  if (related) related[relation.name] = undefined;
}
