import { definePlugin } from '../api.js';
import type { Plugin } from '../types/index.js';

/** Makes `new` give one instance for each class, subclasses apart. Only the first call's arguments count. */
export function singleton(): Plugin {
  const instances = new WeakMap<object, object>();
  return definePlugin({
    name: 'singleton',
    construct({ target }, next) {
      const instance = instances.get(target) ?? next();
      instances.set(target, instance);
      return instance;
    },
  });
}
