import { suggestName } from '../near-match.js';
import { dictionary } from '../plain-object.js';
import { Inheritor } from './inherit.js';
import { type Lineage, nearestLineage, SECTIONS, type Section } from './lineage.js';
import {
  type Constructor,
  combinePlugins,
  type Draft,
  type Inheritance,
  type PluginHooks,
} from './plugin.js';

/** A call of `defineClass` or `defineModel`. */
export interface Request {
  readonly name: string;
  readonly own: Readonly<Record<string, unknown>>;
  readonly isModel: boolean;
  readonly parents: readonly Constructor[];
  /** The keys that the definition may have, besides `accepts`. */
  readonly keys: readonly string[];
  readonly accepts: Readonly<Record<string, Inheritance>>;
  readonly basePlugins: readonly PluginHooks[];
  readonly faults: string[];
}

/** Merges a definition with its parents. */
export function mergeParents(request: Request): { draft: Draft; lineage: Lineage } {
  const { name, own, isModel } = request;
  const fault = (message: string): void => void request.faults.push(message);
  const parents = request.parents.flatMap((parent) => nearestLineage(parent) ?? []);
  const lineage: Lineage = {
    name,
    abstract: own.abstract === true,
    ancestors: [...new Set(parents.flatMap((parent) => [...parent.ancestors, parent]))],
    plugins: combinePlugins([request.basePlugins, ...parents.map((p) => p.plugins), own.plugins], fault),
    entries: new Map(),
    lists: new Map(),
    checked: new Set(parents.flatMap((parent) => [...parent.checked])),
  };
  const accepts = dictionary(request.accepts, ...lineage.plugins.map((plugin) => plugin.accepts));
  const known = [...request.keys, ...Object.keys(accepts)];
  for (const key of Object.keys(own)) {
    if (!known.includes(key)) fault(`'${key}' is not an option. ${suggestName(key, known)}`);
  }

  const inheritor = new Inheritor(lineage, parents, fault);
  const omit = [own.omit ?? []].flat().map(String);
  const section = (group: Section): Record<string, unknown> => {
    const merged = inheritor.members(group, own[group], group === 'fields' ? omit : []);
    // A class inherits through its prototype, and a model by copying.
    return isModel ? merged : dictionary(own[group] as Record<string, unknown> | undefined);
  };
  const draft: Draft = {
    name,
    abstract: lineage.abstract,
    isModel,
    parents: request.parents,
    fields: section('fields'),
    methods: section('methods'),
    computed: section('computed'),
    statics: section('statics'),
    constants: section('constants'),
    options: inheritor.members('options', own.options),
    settings: mergeSettings(accepts, own, inheritor),
    own,
    meta: {},
    fault,
  };
  return { draft, lineage };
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

/** Lets each plugin edit the draft, and adds the members that it returns. */
export function prepare(draft: Draft, lineage: Lineage, plugins: readonly PluginHooks[]): void {
  for (const plugin of plugins) {
    const additions = plugin.prepare?.(draft);
    for (const section of SECTIONS) {
      const added = dictionary(additions ? additions[section] : undefined);
      for (const name of Reflect.ownKeys(added)) {
        if (lineage.entries.get(section)?.has(name)) continue;
        const descriptor = Object.getOwnPropertyDescriptor(added, name) as PropertyDescriptor;
        Object.defineProperty(draft[section], name, descriptor);
      }
    }
  }
}
