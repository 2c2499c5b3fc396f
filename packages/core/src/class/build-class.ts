import { type Lineage, nearestLineage } from './lineage.js';
import { type Initializer, namedClass } from './named-class.js';
import type { Constructor, Draft } from './plugin.js';

/** Builds the named class, whose constructor runs the plugins' `construct` hooks around `init`. */
export function buildClass(
  draft: Draft,
  lineage: Lineage,
  parent: Constructor | undefined,
  init: Initializer | undefined,
): Constructor {
  const { name, options } = draft;
  const hooks = lineage.plugins.filter((plugin) => plugin.construct);

  function construct(target: Constructor, args: readonly unknown[], depth: number): object {
    const plugin = hooks[depth];
    if (!plugin) {
      const instance: object = Reflect.construct(parent ?? Object, parent ? args : [], target);
      init?.apply(instance, [...args]);
      return instance;
    }
    const next = (replaced: readonly unknown[] = args): object => construct(target, replaced, depth + 1);
    const instance = plugin.construct?.({ target, args, options }, next);
    if (typeof instance === 'object' && instance !== null) return instance;
    throw new TypeError(
      `Plugin '${plugin.name}' gave no instance of ${name}. Return next() from 'construct'.`,
    );
  }

  // A child inherits the hooks and runs them itself, so its parent must not run them again.
  const divert = (target: Constructor, args: readonly unknown[]): object | undefined =>
    hooks.length > 0 && nearestLineage(target) === lineage ? construct(target, args, 0) : undefined;
  return namedClass(name, parent, divert, init);
}
