import type { Lineage } from '../class/lineage.js';
import type { ModelSignals } from './payloads.js';
import { Channel } from './signal.js';

const NAMES = [
  'preSave',
  'postSave',
  'preUpdate',
  'postUpdate',
  'preDelete',
  'postDelete',
  'preBulkUpdate',
  'postBulkUpdate',
  'preBulkDelete',
  'postBulkDelete',
  'preRelationAdd',
  'postRelationAdd',
  'preRelationRemove',
  'postRelationRemove',
] as const;

type SignalSet = { readonly [Name in (typeof NAMES)[number]]: Channel<object> };

function createSet(listeners: readonly SignalSet[]): SignalSet {
  const entries = NAMES.map((name) => [name, new Channel(listeners.map((set) => set[name]))]);
  return Object.freeze(Object.fromEntries(entries));
}

const globalSignals: SignalSet = createSet([]);

type AnyValues = Record<string, unknown>;
type AnyChanges = Record<string, { from: unknown; to: unknown } | undefined>;

/**
 * Hears every model.
 *
 * @example
 * signals.postSave.connect(({ model }) => console.log(model.name));
 */
// A channel carries whatever its sender gives it. The cast names what all models' payloads share.
export const signals = globalSignals as unknown as ModelSignals<
  AnyValues,
  AnyChanges,
  unknown,
  AnyValues,
  { readonly name: string }
>;

const sets = new WeakMap<Lineage, SignalSet>();

/** A model's signals, which the global ones and those of its ancestors hear first. */
export function signalsOf(lineage: Lineage): SignalSet {
  let set = sets.get(lineage);
  if (!set) {
    set = createSet([globalSignals, ...lineage.ancestors.map(signalsOf)]);
    sets.set(lineage, set);
  }
  return set;
}
