/** Whether a value is an object literal or has no prototype, in this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A record with no prototype, where any key is an ordinary key, `__proto__` included. */
export function dictionary<T>(...sources: (Readonly<Record<string, T>> | undefined)[]): Record<string, T> {
  const result: Record<string, T> = Object.create(null);
  for (const source of sources) Object.defineProperties(result, descriptors(source ?? {}));
  return result;
}

// Descriptors rather than values, so that a getter is copied and not called.
function descriptors(source: object): PropertyDescriptorMap {
  const all: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(source);
  for (const key of Reflect.ownKeys(all)) {
    const descriptor = all[key] as PropertyDescriptor;
    descriptor.configurable = true;
    if ('value' in descriptor) descriptor.writable = true;
  }
  return all;
}
