import { definePlugin } from '../api.js';
import { currentClass } from '../class/lineage.js';
import type { Constructor } from '../class/plugin.js';
import type { Plugin } from '../types/index.js';

/** A plugin that remembers the classes defined with it. */
export interface Registry<Class = Constructor> extends Plugin {
  /**
   * The class of this name, if there is one.
   * @example
   * const jobs = registry();
   * const Cleanup = jobs.get('Cleanup');
   */
  get(name: string): Class | undefined;
  /**
   * Whether there is a class of this name.
   * @example
   * const jobs = registry();
   * jobs.has('Cleanup');
   */
  has(name: string): boolean;
  /**
   * The classes, in the order of their definition.
   * @example
   * const jobs = registry();
   * jobs.all().map(({ name }) => name);
   */
  all(): Class[];
}

let count = 0;

/**
 * Collects, by name, each class that lists or inherits the plugin. Abstract and anonymous ones are left out.
 *
 * @example
 * const jobs = registry();
 * defineClass('Cleanup', { plugins: [jobs] });
 * jobs.get('Cleanup');
 */
export function registry<Class = Constructor>(): Registry<Class> {
  const classes = new Map<string, Constructor>();
  // The caller states what the classes have in common.
  const current = (found: Constructor | undefined) => (found && currentClass(found)) as Class;
  const plugin = definePlugin({
    // A name of its own, so that a class can be in several registries.
    name: `registry ${++count}`,
    prepare({ name, abstract, fault }) {
      if (!abstract && classes.has(name))
        fault(`Its registry already has a class named ${name}. Rename one.`);
    },
    created(target, { name, abstract }) {
      if (abstract || name === '') return undefined;
      classes.set(name, target);
      return () => classes.delete(name);
    },
  });
  return Object.freeze({
    ...plugin,
    get: (name: string) => current(classes.get(name)),
    has: (name: string) => classes.has(name),
    all: () => [...classes.values()].map(current),
  });
}
