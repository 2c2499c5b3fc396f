import { isConstantName } from './name-style.js';
import type { AnyClass, OwnMember } from './shape.js';

const FUNCTION_KEYS = ['length', 'name', 'prototype', 'arguments', 'caller'];

/** Reads an own data property. Unlike `target[key]`, it never runs a getter. */
export function ownValue(target: unknown, key: string): unknown {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}

/**
 * True for `class` syntax, which makes `prototype` read-only, and for a function that acts as a class: it
 * has prototype members, a parent or its own `instanceof`. A capital initial alone may be just a factory.
 */
export function isClass(value: unknown): value is AnyClass {
  if (typeof value !== 'function' || !ownValue(value, 'prototype')) return false;
  return (
    !Object.getOwnPropertyDescriptor(value, 'prototype')?.writable ||
    Object.hasOwn(value, Symbol.hasInstance) ||
    // A generator function's prototype has a parent too; the tag tells it apart.
    (!(Symbol.toStringTag in value) && (Reflect.ownKeys(value.prototype).length > 1 || !!parentOf(value)))
  );
}

export function nameOf(Class: AnyClass): string {
  const name = ownValue(Class, 'name');
  // The language and the compilers make these names up for anonymous classes.
  return typeof name !== 'string' || /^(_?(default|class)_?\d*|_[a-z]|\w+_default)$/.test(name) ? '' : name;
}

/** Follows the instances' chain, because `util.inherits` and its like do not link the constructors. */
export function parentOf(Class: AnyClass): AnyClass | undefined {
  const prototype = Object.getPrototypeOf(Class.prototype);
  // Object.prototype is known by its place and a member, since each realm has its own.
  if (!prototype || (!Object.getPrototypeOf(prototype) && ownValue(prototype, 'isPrototypeOf'))) return;
  const candidates: (AnyClass | undefined)[] = [
    Object.getPrototypeOf(Class),
    ownValue(prototype, 'constructor'),
  ];
  return candidates.find((candidate) => candidate?.prototype === prototype) ?? { prototype };
}

export function classMembers(Class: AnyClass): OwnMember[] {
  return [
    ...properties(Class.prototype, false).filter(({ name }) => name !== 'constructor'),
    ...properties(Class, true).filter(({ name }) => !FUNCTION_KEYS.includes(name)),
  ];
}

/** `this.save = this.save.bind(this)` declares nothing new, so it is left out. */
export function instanceFields(instance: object): OwnMember[] {
  return properties(instance, false)
    .filter(({ name, value }) => typeof value !== 'function' || ownValue(value, 'name') !== `bound ${name}`)
    .map((member) => (member.kind === 'method' ? { ...member, kind: 'field' } : member));
}

function properties(target: unknown, isStatic: boolean): OwnMember[] {
  return Object.entries(Object.getOwnPropertyDescriptors(target)).map(([name, descriptor]) => {
    if (!('value' in descriptor)) return { name, kind: 'accessor', static: isStatic };
    const { value, enumerable, writable } = descriptor;
    // `static RUN() {}` is a misnamed method, but `static RUN = () => {}`, which is enumerable, is data.
    const isMethod =
      typeof value === 'function' && !isClass(value) && !(isStatic && enumerable && isConstantName(name));
    return { name, kind: isMethod ? 'method' : 'field', static: isStatic, value, readOnly: !writable };
  });
}
