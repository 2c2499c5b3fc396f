import { internal as rules } from '@modelsmith/rules';
import type { AnyMethod } from '../class/wrap-function.js';
import { type Interceptor, intercept } from '../class/wrap-methods.js';
import { argumentError } from '../errors.js';

/** A wrapper for a function, and a decorator for a method, standard or under `experimentalDecorators`. */
export interface MethodWrapper<Signature = AnyMethod> {
  <Method extends Signature>(method: Method, context?: { readonly kind: 'method' }): Method;
  <Method extends Signature>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>,
  ): TypedPropertyDescriptor<Method>;
}

export function createMethodWrapper<Signature>(
  label: string,
  interceptorFor: (method: AnyMethod) => Interceptor,
): MethodWrapper<Signature> {
  type Context = DecoratorContext | string | symbol | undefined;
  function decorate(subject: unknown, context?: Context, descriptor?: PropertyDescriptor): unknown {
    if (typeof context === 'string' || typeof context === 'symbol') {
      const method: unknown = descriptor?.value;
      if (isCallable(method))
        return { ...descriptor, value: intercept(method, context, interceptorFor(method)) };
    } else if (isCallable(subject) && (context?.kind ?? 'method') === 'method') {
      return intercept(subject, context?.name ?? subject.name, interceptorFor(subject));
    }
    throw argumentError(
      `${label} applies to a method or a function, not to a class, a field or an accessor.`,
    );
  }
  // One implementation serves both signatures.
  return Object.defineProperty(decorate, 'name', { value: label }) as MethodWrapper<Signature>;
}

function isCallable(value: unknown): value is AnyMethod {
  return typeof value === 'function' && !rules.isClassSyntax(value);
}
