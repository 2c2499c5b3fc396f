import type { Draft } from '../class/plugin.js';

/** Any function or method. */
export type AnyMethod = (...args: never[]) => unknown;

/** Which method was called. */
export interface CallSite {
  /** The class of `this`. Undefined for a function called by itself. */
  readonly className: string | undefined;
  readonly method: string;
}

export interface Call extends CallSite {
  readonly args: readonly unknown[];
  readonly isAsync: boolean;
}

/** Runs in place of a method. `proceed` calls the method itself. */
export type Interceptor = (call: Call, proceed: (args: readonly unknown[]) => unknown) => unknown;

/** A wrapper for a function, and a decorator for a method, standard or under `experimentalDecorators`. */
export interface MethodWrapper<Shape = AnyMethod> {
  <Method extends Shape>(method: Method, context?: { readonly kind: 'method' }): Method;
  <Method extends Shape>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>,
  ): TypedPropertyDescriptor<Method>;
}

/** A function that looks like `method`, with its name and length, and is async if that is. */
function intercept(method: AnyMethod, key: string | symbol, interceptor: Interceptor): AnyMethod {
  const name = typeof key === 'string' ? key : `[${key.description}]`;
  const isAsync = Object.prototype.toString.call(method) === '[object AsyncFunction]';
  function run(this: unknown, ...args: unknown[]): unknown {
    const className = typeof this === 'function' ? this.name : this?.constructor?.name;
    const call = { className, method: name || '(anonymous)', args, isAsync };
    return interceptor(call, (given) => Reflect.apply(method, this, given));
  }
  async function runAsync(this: unknown, ...args: unknown[]): Promise<unknown> {
    return run.apply(this, args);
  }
  return Object.defineProperties(isAsync ? runAsync : run, {
    name: { value: name },
    length: { value: method.length },
  });
}

/** Intercepts the methods and static methods that a draft holds so far. */
export function interceptMethods(draft: Draft, interceptor: Interceptor): void {
  for (const members of [draft.methods, draft.statics]) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
      if (isMethod(value)) members[name] = intercept(value, name, interceptor);
    }
  }
}

// A member may hold a class, which a wrapper would spoil. Only a class has a read-only `prototype`.
function isMethod(value: unknown): value is AnyMethod {
  return (
    typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false
  );
}

export function createDecorator<Shape>(label: string, interceptor: Interceptor): MethodWrapper<Shape> {
  type Context = DecoratorContext | string | symbol | undefined;
  function decorate(subject: unknown, context?: Context, descriptor?: PropertyDescriptor): unknown {
    if (typeof context === 'string' || typeof context === 'symbol') {
      const method: unknown = descriptor?.value;
      if (isMethod(method)) return { ...descriptor, value: intercept(method, context, interceptor) };
    } else if (isMethod(subject) && (context?.kind ?? 'method') === 'method') {
      return intercept(subject, context?.name ?? subject.name, interceptor);
    }
    throw new TypeError(
      `${label} applies to a method or a function, not to a class, a field or an accessor.`,
    );
  }
  // One implementation serves both signatures.
  return Object.defineProperty(decorate, 'name', { value: label }) as MethodWrapper<Shape>;
}
