import { argumentError } from './errors.js';
import { suggestName } from './near-match.js';
import { isClass, isConstructor } from './reflect.js';
import type { AnyClass } from './shape.js';

/** Says what kind of value this is, without printing what it holds. */
export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return `${value}`;
  if (Array.isArray(value)) return 'an array';
  if (isClass(value)) return 'a class';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function requireClass(value: unknown): AnyClass {
  if (!isConstructor(value)) throw argumentError(`Expected a class, got ${describeValue(value)}`);
  return value;
}

/** Returns a copy without repeats, so that a rule does not change with the caller's array. */
export function requireNames(caller: string, names: readonly string[]): string[] {
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw argumentError(`${caller} needs an array of names, such as ['save']`);
  }
  return [...new Set(names)];
}

/** The names in a rule's one option, such as `{ except: ['ID'] }`. */
export function requireListOption(caller: string, options: object | undefined, option: string): string[] {
  // `styles.map(rules.methodName)` passes an index.
  if (options === undefined || typeof options === 'number') return [];
  if (describeValue(options) !== 'an object') throw argumentError(`${caller} takes { ${option}: [...] }`);
  const stray = Object.keys(options).find((key) => key !== option);
  if (stray) throw argumentError(`${caller} has no option '${stray}'. ${suggestName(stray, [option])}`);
  return requireNames(`${caller}'s ${option}`, Reflect.get(options, option) ?? []);
}
