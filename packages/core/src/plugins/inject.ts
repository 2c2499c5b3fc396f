import { definePlugin } from '../class/plugin.js';
import { markOverriding } from '../class/prepare.js';
import { argumentError } from '../errors.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import type { Plugin } from '../types/index.js';

/**
 * Gives instances these members, in place of inherited ones. A class that declares the same name keeps its
 * own. A function becomes a method, and any other value a read-only property that all instances share.
 *
 * @example
 * const Job = defineClass('Job', { plugins: [inject({ logger: console })] });
 * new Job().logger.info('started');
 */
export function inject<Members extends object>(
  members: Members & ThisType<Members & Record<string, unknown>>,
): Plugin<{ methods: { readonly [K in keyof Members]: Members[K] } }> {
  if (!isPlainObject(members))
    throw argumentError('inject() takes an object of members: inject({ logger }).');
  const methods = dictionary<unknown>(members);
  const names = Reflect.ownKeys(methods);
  for (const name of names) {
    const { value, get, set } = Object.getOwnPropertyDescriptor(methods, name) ?? {};
    if (typeof value !== 'function' && !get && !set)
      Object.defineProperty(methods, name, { get: () => value });
  }
  // Named for its members, so that a child's injection adds to its parent's.
  return markOverriding(
    definePlugin({ name: `inject ${names.map(String).join(', ')}`, prepare: () => ({ methods }) }),
  );
}
