import { isConstantName } from './name-style.js';
import type { AnyClass, OwnMember } from './shape.js';

type Side = Pick<OwnMember, 'static'>;

const INSTANCE: Side = { static: false };
const STATIC: Side = { static: true };
/** What every function has of its own, which is no static member. */
export const FUNCTION_KEYS: readonly string[] = ['length', 'name', 'prototype', 'arguments', 'caller'];

/** Reads an own data property. Unlike `target[key]`, it never runs a getter. */
export function ownValue(target: unknown, key: string): unknown {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}

/** `class` syntax makes `prototype` read-only, also once it is compiled. So does freezing any function. */
export function isClassSyntax(value: AnyClass): boolean {
  if (Object.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false) return false;
  return !Object.isFrozen(value) || /^class\b|\[native code]/.test(sourceText(value));
}

/**
 * True for `class` syntax, and for a function that acts as a class: it has prototype members, a parent or
 * its own `instanceof`. A capital initial alone may be just a factory.
 */
export function isClass(value: unknown): value is AnyClass {
  if (typeof value !== 'function' || !ownValue(value, 'prototype')) return false;
  return (
    isClassSyntax(value) ||
    Object.hasOwn(value, Symbol.hasInstance) ||
    // A generator function's prototype has a parent too; the tag tells it apart.
    (!(Symbol.toStringTag in value) && (Reflect.ownKeys(value.prototype).length > 1 || !!parentOf(value)))
  );
}

/** For a value that is passed as a class: a bare constructor function is known by its capital or its `this`. */
export function isConstructor(value: unknown): value is AnyClass {
  if (typeof value !== 'function' || !ownValue(value, 'prototype')) return false;
  if (Symbol.toStringTag in value) return isClass(value);
  return isClass(value) || /^\p{Lu}/u.test(nameOf(value)) || /\bthis\b/.test(sourceText(value));
}

export function sourceText(Class: AnyClass): string {
  return Function.prototype.toString.call(Class);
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

/** The parent, its parent and so on. */
export function ancestorsOf(Class: AnyClass): AnyClass[] {
  const Parent = parentOf(Class);
  return Parent ? [Parent, ...ancestorsOf(Parent)] : [];
}

export function classMembers(Class: AnyClass): OwnMember[] {
  return [
    ...properties(Class.prototype, INSTANCE).filter(({ name }) => name !== 'constructor'),
    ...properties(Class, STATIC).filter(({ name }) => !FUNCTION_KEYS.includes(name)),
  ];
}

/** An array's elements are no fields, and `this.save = this.save.bind(this)` declares nothing new. */
export function instanceFields(instance: object): OwnMember[] {
  return properties(instance, INSTANCE)
    .filter(({ name }) => !/^\d+$/.test(name))
    .filter(({ name, value }) => typeof value !== 'function' || ownValue(value, 'name') !== `bound ${name}`)
    .map((member) => (member.kind === 'method' ? { ...member, kind: 'field' } : member));
}

function properties(target: unknown, side: Side): OwnMember[] {
  const descriptors = Object.entries(Object.getOwnPropertyDescriptors(target));
  return descriptors.map(([name, descriptor]) => describeProperty(name, descriptor, side));
}

export function describeProperty(name: string, descriptor: PropertyDescriptor, side: Side): OwnMember {
  if (!('value' in descriptor)) return { name, kind: 'accessor', ...side };
  const { value, enumerable, writable } = descriptor;
  // `static RUN() {}` is a misnamed method, but `static RUN = () => {}`, which is enumerable, is data.
  const isMethod =
    typeof value === 'function' && !isClass(value) && !(side.static && enumerable && isConstantName(name));
  return { name, kind: isMethod ? 'method' : 'field', ...side, value, readOnly: !writable };
}

/** A static member and an instance member may share a name. */
export function keyOf(member: Pick<OwnMember, 'name' | 'static'>): string {
  return `${member.static} ${member.name}`;
}
