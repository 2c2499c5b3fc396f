/** Whether a value is an object literal or has no prototype, in this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A record with no prototype, where any key is an ordinary key, `__proto__` included. */
export function dictionary<T>(...sources: (Readonly<Record<string, T>> | undefined)[]): Record<string, T> {
  const result: Record<string, T> = Object.create(null);
  for (const source of sources) {
    for (const key of source ? Reflect.ownKeys(Object(source)) : []) {
      // By descriptor, so that a getter is copied and not called.
      const descriptor = Object.getOwnPropertyDescriptor(source, key) as PropertyDescriptor;
      if ('value' in descriptor && descriptor.enumerable) result[key as string] = descriptor.value;
      else
        Object.defineProperty(result, key, {
          ...descriptor,
          configurable: true,
          ...('value' in descriptor && { writable: true }),
        });
    }
  }
  return result;
}
