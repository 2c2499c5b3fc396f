import type { Violation } from '@modelsmith/rules';
import { suggestName } from '../near-match.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import { Inheritor } from './inherit.js';
import { type Lineage, nearestLineage, type Section } from './lineage.js';
import {
  type Constructor,
  checkHookNames,
  combinePlugins,
  type Draft,
  type Inheritance,
  type PluginHooks,
} from './plugin.js';

/** A call of `defineClass`, `defineModel` or `metaclass`. */
export interface DefinitionCall {
  readonly name: string;
  readonly own: Readonly<Record<string, unknown>>;
  readonly isModel: boolean;
  readonly parents: readonly Constructor[];
  /** The keys that the definition may have, besides `accepts`. */
  readonly keys: readonly string[];
  readonly accepts: Readonly<Record<string, Inheritance>>;
  readonly basePlugins: readonly PluginHooks[];
  readonly faults: string[];
  /** The error for a definition that has faults or breaks rules. */
  refusal(faults: readonly string[], violations: readonly Violation[]): Error;
  /** The class itself, if it is written with `class`. */
  readonly written?: Constructor;
  /** The members of a written class. Any other has them in `own`. */
  readonly declared?: Readonly<Record<string, unknown>>;
  /** The lineage that a written class has already, whose plugins have done their work on it. */
  readonly earlier?: Lineage;
}

/** Merges a definition with its parents. */
export function mergeParents(call: DefinitionCall): { draft: Draft; lineage: Lineage } {
  const { name, own, isModel } = call;
  const fault = (message: string): void => void call.faults.push(message);
  const parents = call.earlier
    ? [call.earlier]
    : call.parents.flatMap((parent) => nearestLineage(parent) ?? []);
  const ancestors = [...new Set(parents.flatMap((parent) => [...parent.ancestors, parent]))];
  const listed = {
    byFactory: combinePlugins([call.basePlugins], fault),
    own: combinePlugins([own.plugins], fault),
  };
  for (const plugin of [...listed.byFactory, ...listed.own]) checkHookNames(plugin);
  // Each ancestor counts once, so that in a diamond the more derived plugin of a name wins.
  const above = ancestors.map((ancestor) => ancestor.listed);
  const byFactories = combinePlugins([listed.byFactory, ...above.map((a) => a.byFactory)], fault);
  const byClasses = [...above.flatMap((a) => a.own), ...listed.own];
  // A plugin takes its turn where it was listed last, so that the most derived class has the last word.
  const inTurn = [...byFactories, ...byClasses].filter(
    (plugin, at, all) => !all.slice(at + 1).some((later) => later.name === plugin.name),
  );
  const lineage: Lineage = {
    name,
    abstract: own.abstract === true,
    isModel,
    ancestors,
    plugins: combinePlugins([inTurn], fault),
    listed,
    declarations: new Map(),
    lists: new Map(),
    checked: new Set(parents.flatMap((parent) => [...parent.checked])),
  };
  const claimed = dictionary(call.accepts, ...lineage.plugins.map((plugin) => plugin.accepts));
  const yielding = dictionary(...lineage.plugins.map((plugin) => yieldingOptions.get(plugin)));
  const accepts = dictionary(yielding, claimed);
  const known = [...call.keys, ...Object.keys(accepts)];
  for (const key of Object.keys(own)) {
    if (!known.includes(key)) fault(`'${key}' is not an option. ${suggestName(key, known)}`);
  }
  if (own.abstract !== undefined && typeof own.abstract !== 'boolean')
    fault("'abstract' must be true or false.");

  const inheritor = new Inheritor(lineage, parents, fault);
  const omit = [own.omit ?? []].flat().map(String);
  const section = (group: Section): Record<string, unknown> => {
    const declared = (call.declared ?? own)[group];
    const merged = inheritor.members(group, declared, group === 'fields' ? omit : []);
    // A class inherits through its prototype, and a model by copying.
    return isModel ? merged : dictionary(isPlainObject(declared) ? declared : undefined);
  };
  const draft: Draft = {
    name,
    abstract: lineage.abstract,
    isModel,
    parents: call.parents,
    fields: section('fields'),
    // `checkMembers` refuses what is no function.
    methods: section('methods') as Draft['methods'],
    computed: section('computed'),
    statics: section('statics'),
    constants: section('constants'),
    options: inheritor.members('options', own.options),
    settings: mergeSettings(accepts, own, inheritor),
    own,
    meta: {},
    fault,
  };
  yielded.set(
    draft,
    Object.keys(yielding).filter((key) => key in claimed),
  );
  return { draft, lineage };
}

const yieldingOptions = new WeakMap<PluginHooks, PluginHooks['accepts']>();
const yielded = new WeakMap<Draft, readonly string[]>();

/** Has a plugin accept further keys, each unless another plugin of the definition does. */
export function acceptUnlessTaken(plugin: PluginHooks, accepts: PluginHooks['accepts']): PluginHooks {
  yieldingOptions.set(plugin, accepts);
  return plugin;
}

/** Those of such keys that another plugin has taken. */
export function yieldedOptions(draft: Draft): readonly string[] {
  return yielded.get(draft) ?? [];
}

function mergeSettings(
  accepts: Readonly<Record<string, Inheritance>>,
  own: Readonly<Record<string, unknown>>,
  inheritor: Inheritor,
): Record<string, unknown> {
  const merge: Record<Inheritance, (key: string) => unknown> = {
    own: (key) => own[key],
    copied: (key) => inheritor.value(key, own[key]),
    added: (key) => inheritor.list(key, own[key]),
    merged: (key) => inheritor.members(key, own[key]),
  };
  return Object.fromEntries(Object.entries(accepts).map(([key, mode]) => [key, merge[mode](key)]));
}
