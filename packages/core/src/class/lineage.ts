import type { Constructor, PluginHooks } from './plugin.js';

export const SECTIONS = ['fields', 'methods', 'computed', 'statics', 'constants'] as const;
export type Section = (typeof SECTIONS)[number];

/** One inheritable value, and the class that declared it. */
export interface Entry {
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
  readonly entries: Map<string, Map<string | symbol, Entry>>;
  readonly lists: Map<string, readonly unknown[]>;
  /** Every member that the rules have seen on this class or above it, as `section.name`. */
  readonly checked: Set<string>;
}

const lineages = new WeakMap<object, Lineage>();

export function recordLineage(target: Constructor, lineage: Lineage): void {
  lineages.set(target, lineage);
}

/** The lineage of exactly this class. */
export function lineageOf(target: unknown): Lineage | undefined {
  return typeof target === 'function' ? lineages.get(target) : undefined;
}

/** The lineage of this class or, for one written with `class`, of its nearest defined ancestor. */
export function nearestLineage(target: unknown): Lineage | undefined {
  for (let current = target; typeof current === 'function'; current = Object.getPrototypeOf(current)) {
    const lineage = lineages.get(current);
    if (lineage) return lineage;
  }
  return undefined;
}
