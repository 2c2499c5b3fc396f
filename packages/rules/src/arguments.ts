import { isClass } from './reflect.js';
import type { AnyClass } from './shape.js';

/** Says what kind of value this is, without printing what it holds. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return `${value}`;
  if (Array.isArray(value)) return 'an array';
  if (isClass(value)) return 'a class';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function requireClass(value: unknown): AnyClass {
  if (!isClass(value)) throw new TypeError(`Expected a class, got ${describeValue(value)}`);
  return value;
}

/** Returns a copy without repeats, so that a rule does not change with the caller's array. */
export function requireNames(caller: string, names: readonly string[]): string[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw new TypeError(`${caller} needs an array of names, such as ['save']`);
  }
  return [...new Set(names)];
}
