import { internal as rules } from '@modelsmith/rules';
import { ModelsmithError } from '../errors.js';
import { chainOf, type Section, sectionsBeside } from './lineage.js';
import { argumentList, type Draft, type PluginHooks } from './plugin.js';
import { preparerOf } from './prepare.js';
import { type AnyMethod, wrapFunction } from './wrap-function.js';

/** Which method was called. */
export interface CallSite {
  /** The class of `this`. Undefined for a function called by itself. */
  readonly className: string | undefined;
  readonly method: string;
}

/** One call of a wrapped method. */
export interface MethodCall extends CallSite {
  /** The method's `this`: the instance or, for a static method, the class. */
  readonly self: unknown;
  readonly args: readonly unknown[];
}

/** Runs in place of a method, and gives its result. `next` calls the method, with other arguments if given any. */
export type Interceptor = (call: MethodCall, next: (args?: readonly unknown[]) => unknown) => unknown;

interface Wrapping {
  readonly inner: AnyMethod;
  readonly plugin: PluginHooks;
  /** Whether the method is a parent's, so that its wrapper is no override. */
  readonly isInherited: boolean;
}

const wrappings = new WeakMap<object, Wrapping>();

/**
 * For a plugin's `prepare`: runs `interceptor` around each method and static method of the class, inherited
 * ones too. Accessors, and the methods of the platform's own classes, are left alone.
 *
 * @example
 * definePlugin({
 *   name: 'logged',
 *   prepare(draft) {
 *     wrapMethods(draft, ({ method, args }, next) => {
 *       console.log(method, args);
 *       return next();
 *     });
 *   },
 * });
 */
export function wrapMethods(draft: Draft, interceptor: Interceptor): void {
  if (typeof interceptor !== 'function' || typeof draft?.methods !== 'object') {
    throw new ModelsmithError(
      "wrapMethods() takes the draft of a plugin's 'prepare', and (call, next) => next().",
    );
  }
  const plugin = preparerOf(draft);
  const [Parent] = draft.parents;
  for (const section of ['methods', 'statics'] as const) {
    const members: Record<string | symbol, unknown> = draft[section];
    const wrap = (
      key: string | symbol,
      inner: AnyMethod,
      { isInherited }: Pick<Wrapping, 'isInherited'>,
    ): void => {
      const value = intercept(inner, key, interceptor);
      if (plugin) wrappings.set(value, { inner, plugin, isInherited });
      Object.defineProperty(members, key, { value, writable: true, configurable: true, enumerable: true });
    };
    const inherited = inheritedMethods(draft, section);
    for (const key of Reflect.ownKeys(members)) {
      const value: unknown = Object.getOwnPropertyDescriptor(members, key)?.value;
      if (isMethod(value)) wrap(key, value, { isInherited: standsForInherited(value) });
    }
    for (const [key, method] of inherited) {
      if (isWrappedBy(method, plugin)) continue;
      // A plugin that replaces the parent's of its name replaces that one's wrapper too.
      const last = wrappings.get(method);
      const inner = last && last.plugin !== plugin && last.plugin.name === plugin?.name ? last.inner : method;
      wrap(key, following(section === 'statics' ? Parent : Parent?.prototype, key, inner), {
        isInherited: true,
      });
    }
  }
}

/** A class sees a method that is replaced on its parent later, as by a spy in a test. So must its wrapper. */
function following(parent: object, key: string | symbol, inner: AnyMethod): AnyMethod {
  const original: unknown = Reflect.get(parent, key);
  const follower = wrapFunction(inner, inner.name, (self, args, invoke) => {
    const current: AnyMethod = Reflect.get(parent, key);
    return current === original ? invoke(self, args) : Reflect.apply(current, self, args);
  });
  const wrapping = wrappings.get(inner);
  if (wrapping) wrappings.set(follower, wrapping);
  return follower;
}

/** Whether a member of a draft is only the wrapper of a method that the class inherits. */
export function standsForInherited(value: unknown): boolean {
  return typeof value === 'function' && wrappings.get(value)?.isInherited === true;
}

export function intercept(method: AnyMethod, key: string | symbol, interceptor: Interceptor): AnyMethod {
  const name = typeof key === 'string' ? key : `[${key.description}]`;
  return wrapFunction(method, name, (self, args, invoke) => {
    const className = typeof self === 'function' ? self.name : self?.constructor?.name;
    const call = { className, method: name || '(anonymous)', self, args };
    return interceptor(call, (given = args) => invoke(self, argumentList(given)));
  });
}

/** A member may hold a class, which is no method. */
function isMethod(value: unknown): value is AnyMethod {
  return typeof value === 'function' && !rules.isClass(value);
}

function isWrappedBy(method: AnyMethod, plugin: PluginHooks | undefined): boolean {
  const wrapping = wrappings.get(method);
  return !!wrapping && (wrapping.plugin === plugin || isWrappedBy(wrapping.inner, plugin));
}

/** A model has none: its draft holds copies of its parents' members. */
function inheritedMethods(draft: Draft, section: Section): [string | symbol, AnyMethod][] {
  const [Parent] = draft.isModel ? [] : draft.parents;
  const classes = section === 'statics' || !Parent ? chainOf(Parent) : [Parent, ...rules.ancestorsOf(Parent)];
  const nearest = new Map<string | symbol, unknown>();
  for (const Class of classes.reverse()) {
    const holder = Object(section === 'statics' ? Class : Class.prototype);
    if (rules.isPlatformClass(Class)) continue;
    for (const key of Reflect.ownKeys(holder))
      nearest.set(key, Object.getOwnPropertyDescriptor(holder, key)?.value);
  }
  const isDeclared = (key: string | symbol): boolean =>
    sectionsBeside(section).some((other) => key in draft[other]);
  return [...nearest].filter(
    (entry): entry is [string | symbol, AnyMethod] =>
      isMethod(entry[1]) && entry[0] !== 'constructor' && !isDeclared(entry[0]),
  );
}
