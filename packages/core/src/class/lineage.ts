import type { Constructor, PluginHooks } from './plugin.js';

export const SECTIONS = ['fields', 'methods', 'computed', 'statics', 'constants'] as const;
export type Section = (typeof SECTIONS)[number];

export function isStatic(section: Section): boolean {
  return section === 'statics' || section === 'constants';
}

/** The sections whose members go on the same object as this one's, so that they cannot share a name. */
export function sectionsBeside(section: Section): readonly Section[] {
  if (section === 'fields') return [section];
  return isStatic(section) ? ['statics', 'constants'] : ['methods', 'computed'];
}

/** One inheritable value, and the class that declared it. */
export interface Declaration {
  /** Missing where `omit` dropped the field. */
  readonly descriptor: PropertyDescriptor | undefined;
  readonly origin: Lineage;
}

/** What a defined class hands to its children. It holds declarations only: plugins run anew for each child. */
export interface Lineage {
  readonly name: string;
  readonly abstract: boolean;
  readonly isModel: boolean;
  /** Every ancestor once, each before its descendants. */
  readonly ancestors: readonly Lineage[];
  readonly plugins: readonly PluginHooks[];
  /** The plugins that it did not inherit: its factory's, and those of its definition. */
  readonly listed: { readonly byFactory: readonly PluginHooks[]; readonly own: readonly PluginHooks[] };
  /** Keyed by section, by `options`, or by the name of a setting. */
  readonly declarations: Map<string, Map<string | symbol, Declaration>>;
  readonly lists: Map<string, readonly unknown[]>;
  /** Every member that the rules have seen on this class or above it, as `section.name`. */
  readonly checked: Set<string>;
}

const lineages = new WeakMap<object, Lineage>();
const successors = new WeakMap<object, Constructor>();

export function recordLineage(target: Constructor, lineage: Lineage): void {
  lineages.set(target, lineage);
}

/** The lineage of exactly this class. */
export function lineageOf(target: unknown): Lineage | undefined {
  return typeof target === 'function' ? lineages.get(target) : undefined;
}

/** The lineage of this class or, for a plain subclass, of its nearest defined ancestor. */
export function nearestLineage(target: unknown): Lineage | undefined {
  return lineageOf(chainOf(target).find(lineageOf));
}

/** The class, its superclass and so on. */
export function chainOf(target: unknown): Constructor[] {
  const isClass = typeof target === 'function' && target.prototype !== undefined;
  return isClass ? [target as Constructor, ...chainOf(Object.getPrototypeOf(target))] : [];
}

/** Notes that a class now stands for an earlier one, as a registered class does for its model. */
export function recordSuccessor(earlier: Constructor, successor: Constructor): void {
  if (earlier !== successor) successors.set(earlier, successor);
}

export function currentClass(target: Constructor): Constructor {
  const successor = successors.get(target);
  return successor ? currentClass(successor) : target;
}
