import { internal as rules } from '@modelsmith/rules';
import { definePlugin } from '../api.js';
import { nearestInterceptor } from '../class/construction.js';
import { chainOf } from '../class/lineage.js';
import type { Constructor } from '../class/plugin.js';
import { host } from '../host.js';
import type { Plugin } from '../types/index.js';

/**
 * Makes `new` give one instance for each class, subclasses apart. Only the first call's arguments count.
 *
 * @example
 * const Pool = metaclass({ plugins: [singleton()] })(class Pool {});
 * new Pool() === new Pool(); // true
 */
export function singleton(): Plugin {
  const instances = new WeakMap<object, object>();
  return definePlugin({
    name: 'singleton',
    created(Class, { name, abstract }) {
      if (abstract || !hasUnguardedFields(Class)) return;
      host.console.warn(
        `${name} is a singleton, but its fields are set anew at every \`new\`, and #private ones throw. Put @metaclass() on it.`,
      );
    },
    construct({ target }, next) {
      const instance = instances.get(target) ?? next();
      instances.set(target, instance);
      return instance;
    },
  });
}

/** The constructors of plain subclasses run outside `construct`. Only the subclass hook tells of their fields. */
function hasUnguardedFields(Class: Constructor): boolean {
  const chain = chainOf(Class);
  const Guard = nearestInterceptor(Class);
  return !!Guard && chain.slice(0, chain.indexOf(Guard)).some((Sub) => rules.sourceOf(Sub)?.hasFields);
}
