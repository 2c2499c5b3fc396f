import { definePlugin } from '../class/plugin.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import type { Plugin } from '../types/index.js';

/**
 * Gives instances these members, unless their class declares the same name. A function becomes a method, and
 * any other value a read-only property that all instances share.
 */
export function inject<Members extends object>(
  members: Members & ThisType<Members & Record<string, unknown>>,
): Plugin<{ methods: { readonly [K in keyof Members]: Members[K] } }> {
  if (!isPlainObject(members))
    throw new TypeError('inject() takes an object of members: inject({ logger }).');
  const methods = dictionary<unknown>(members);
  const names = Reflect.ownKeys(methods);
  for (const name of names) {
    const { value, get, set } = Object.getOwnPropertyDescriptor(methods, name) ?? {};
    if (typeof value !== 'function' && !get && !set)
      Object.defineProperty(methods, name, { get: () => value });
  }
  // Named for its members, so that a child's injection adds to its parent's.
  return definePlugin({ name: `inject ${names.map(String).join(', ')}`, prepare: () => ({ methods }) });
}
