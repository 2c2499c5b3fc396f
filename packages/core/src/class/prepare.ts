import { internal as rules } from '@modelsmith/rules';
import { host } from '../host.js';
import { suggestName } from '../near-match.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import {
  chainOf,
  isStatic,
  type Lineage,
  lineageOf,
  nearestLineage,
  SECTIONS,
  type Section,
  sectionsBeside,
} from './lineage.js';
import type { Draft, PluginHooks } from './plugin.js';

const preparing = new WeakMap<Draft, PluginHooks>();
const overriding = new WeakSet<PluginHooks>();

/** Makes a plugin's members count as declared by the class that lists it, so that they replace inherited ones. */
export function markOverriding<Plugin extends PluginHooks>(plugin: Plugin): Plugin {
  overriding.add(plugin);
  return plugin;
}

/** The plugin whose `prepare` is running. */
export function preparerOf(draft: Draft): PluginHooks | undefined {
  return preparing.get(draft);
}

/** Lets each plugin edit the draft, and adds the members that it returns. */
export function prepare(draft: Draft, lineage: Lineage, plugins: readonly PluginHooks[]): void {
  for (const plugin of plugins.filter((plugin) => plugin.prepare)) {
    const keys = Object.keys(draft);
    preparing.set(draft, plugin);
    const additions = plugin.prepare?.(draft);
    preparing.delete(draft);
    rules.checkSpelling(`After plugin '${plugin.name}', the draft of ${draft.name}`, draft, keys);
    if (!additions) continue;
    checkAdditions(draft, plugin, additions);
    for (const section of SECTIONS) {
      const added = dictionary<unknown>(additions[section]);
      for (const name of Reflect.ownKeys(added)) {
        if (yields(draft, lineage, plugin, section, name)) continue;
        if (overriding.has(plugin)) Reflect.deleteProperty(draft.computed, name);
        const descriptor = Object.getOwnPropertyDescriptor(added, name) as PropertyDescriptor;
        Object.defineProperty(draft[section], name, descriptor);
      }
    }
  }
}

function checkAdditions(draft: Draft, { name }: PluginHooks, additions: unknown): void {
  if ('then' in Object(additions)) {
    draft.fault(`Plugin '${name}' has an async 'prepare', but a class is defined at once. Remove 'async'.`);
  }
  // An arrow function such as `(draft) => (last = draft)` returns a value without meaning to.
  if (!isPlainObject(additions) || Object.is(additions, draft)) return;
  const subject = `Plugin '${name}' gives ${draft.name}`;
  for (const [key, members] of Object.entries(additions)) {
    if (!SECTIONS.some((section) => section === key)) {
      host.console.warn(
        `${subject} '${key}' from 'prepare', which is dropped. ${suggestName(key, SECTIONS)}`,
      );
    } else if (members && (typeof members !== 'object' || Array.isArray(members))) {
      host.console.warn(`${subject} '${key}' from 'prepare', which must be an object keyed by name.`);
    }
  }
}

/** Whether a plugin's member gives way to one that the class or an ancestor declares. */
function yields(
  draft: Draft,
  lineage: Lineage,
  plugin: PluginHooks,
  section: Section,
  name: string | symbol,
): boolean {
  const lister = overriding.has(plugin)
    ? [...lineage.ancestors, lineage].findLast(({ listed }) => listed.own.includes(plugin))
    : undefined;
  const counts = (declarer: Lineage | undefined): boolean =>
    !!declarer && !lister?.ancestors.includes(declarer);
  const declarations = sectionsBeside(section).map((other) => lineage.declarations.get(other)?.get(name));
  if (declarations.some((declaration) => counts(declaration?.origin))) return true;
  // A plain subclass of a defined class declares members too.
  return chainOf(draft.parents[0]).some(
    (Class) =>
      !lineageOf(Class) &&
      Object.hasOwn(isStatic(section) ? Class : Class.prototype, name) &&
      counts(nearestLineage(Class)),
  );
}

/** Drops each omitted field that a plugin has put back by editing the draft. */
export function dropOmitted(draft: Draft, lineage: Lineage): void {
  for (const [name, { descriptor }] of lineage.declarations.get('fields') ?? []) {
    if (!descriptor) Reflect.deleteProperty(draft.fields, name);
  }
}
