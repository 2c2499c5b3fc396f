import { type Lineage, nearestLineage } from './lineage.js';
import type { Constructor, Draft } from './plugin.js';

/** Sets up a new instance, after the parent's constructor. */
export type Initializer = (this: object, ...args: unknown[]) => void;

type Base = new (...args: unknown[]) => object;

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
  const isHooked = (target: Constructor): boolean => hooks.length > 0 && nearestLineage(target) === lineage;

  // The computed key names the class from birth, which stack traces rely on.
  const holder = parent
    ? {
        [name]: class extends (parent as Base) {
          constructor(...args: unknown[]) {
            // biome-ignore lint/correctness/noConstructorReturn: a hook may answer with another instance
            if (isHooked(new.target)) return construct(new.target, args, 0);
            super(...args);
            init?.apply(this, args);
          }
        },
      }
    : {
        [name]: class {
          constructor(...args: unknown[]) {
            // biome-ignore lint/correctness/noConstructorReturn: a hook may answer with another instance
            if (isHooked(new.target)) return construct(new.target, args, 0);
            init?.apply(this, args);
          }
        },
      };
  return Object.defineProperty(holder[name] as Constructor, 'name', { value: name });
}
