import { suggestName } from '../near-match.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import { Inheritor } from './inherit.js';
import { type Lineage, lineageOf, nearestLineage, SECTIONS, type Section } from './lineage.js';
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
  const ancestors = [...new Set(parents.flatMap((parent) => [...parent.ancestors, parent]))];
  const listed = {
    byFactory: combinePlugins([request.basePlugins], fault),
    own: combinePlugins([own.plugins], fault),
  };
  // Each ancestor counts once, so that in a diamond the more derived plugin of a name wins.
  const above = ancestors.map((ancestor) => ancestor.listed);
  const lists = [listed.byFactory, ...above.map((a) => a.byFactory), ...above.map((a) => a.own), listed.own];
  const lineage: Lineage = {
    name,
    abstract: own.abstract === true,
    isModel,
    ancestors,
    plugins: combinePlugins(lists, fault),
    listed,
    entries: new Map(),
    lists: new Map(),
    checked: new Set(parents.flatMap((parent) => [...parent.checked])),
  };
  const accepts = dictionary(request.accepts, ...lineage.plugins.map((plugin) => plugin.accepts));
  const known = [...request.keys, ...Object.keys(accepts)];
  for (const key of Object.keys(own)) {
    if (!known.includes(key)) fault(`'${key}' is not an option. ${suggestName(key, known)}`);
  }
  if (own.abstract !== undefined && typeof own.abstract !== 'boolean')
    fault("'abstract' must be true or false.");

  const inheritor = new Inheritor(lineage, parents, fault);
  const omit = [own.omit ?? []].flat().map(String);
  const section = (group: Section): Record<string, unknown> => {
    const merged = inheritor.members(group, own[group], group === 'fields' ? omit : []);
    // A class inherits through its prototype, and a model by copying.
    const declared = own[group];
    return isModel ? merged : dictionary(isPlainObject(declared) ? declared : undefined);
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
    if (additions && 'then' in Object(additions)) {
      draft.fault(
        `Plugin '${plugin.name}' has an async 'prepare', but a class is defined at once. Remove 'async'.`,
      );
    }
    for (const section of SECTIONS) {
      const added = dictionary(additions ? additions[section] : undefined);
      for (const name of Reflect.ownKeys(added)) {
        if (lineage.entries.get(section)?.has(name) || isOverridden(draft, section, name)) continue;
        const descriptor = Object.getOwnPropertyDescriptor(added, name) as PropertyDescriptor;
        Object.defineProperty(draft[section], name, descriptor);
      }
    }
  }
}

/** Whether a plain subclass, between the draft and its defined ancestor, declares the member. */
function isOverridden({ parents: [parent] }: Draft, section: Section, name: string | symbol): boolean {
  if (!nearestLineage(parent)) return false;
  const isStatic = section === 'statics' || section === 'constants';
  for (let current = parent; current && !lineageOf(current); current = Object.getPrototypeOf(current)) {
    if (Object.hasOwn(isStatic ? current : current.prototype, name)) return true;
  }
  return false;
}

/** Drops each omitted field that a plugin has put back by editing the draft. */
export function dropOmitted(draft: Draft, lineage: Lineage): void {
  for (const [name, { descriptor }] of lineage.entries.get('fields') ?? []) {
    if (!descriptor) Reflect.deleteProperty(draft.fields, name);
  }
}
