/** How a call ended. */
export type Outcome =
  { readonly type: 'return'; readonly result: unknown } | { readonly type: 'throw'; readonly error: unknown };

/** Runs `work`, and tells `listener` how it ended: at once or, for a promise, when that settles. */
export function watchOutcome(work: () => unknown, listener: (outcome: Outcome) => void): unknown {
  const returned = (result: unknown): unknown => {
    listener({ type: 'return', result });
    return result;
  };
  const threw = (error: unknown): never => {
    listener({ type: 'throw', error });
    throw error;
  };
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    threw(error);
  }
  return isPlainPromise(result) ? withMembersOf(result, result.then(returned, threw)) : returned(result);
}

/** A promise may carry members, such as `cancel`. They are forwarded, so that both promises see one state. */
function withMembersOf(original: object, derived: object): object {
  for (const key of Reflect.ownKeys(original).filter((key) => !Object.hasOwn(derived, key))) {
    Object.defineProperty(derived, key, {
      get: () => Reflect.get(original, key),
      set: (value) => Reflect.set(original, key, value),
      enumerable: Object.getOwnPropertyDescriptor(original, key)?.enumerable,
      configurable: true,
    });
  }
  return derived;
}

// Query builders are thenables or subclasses of Promise, and `then` would run them. The tag suits any realm.
function isPlainPromise(value: unknown): value is Promise<unknown> {
  const prototype: unknown = typeof value === 'object' && value !== null && Object.getPrototypeOf(value);
  return Object.getOwnPropertyDescriptor(prototype ?? {}, Symbol.toStringTag)?.value === 'Promise';
}
