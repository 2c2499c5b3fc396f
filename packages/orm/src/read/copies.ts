// What several callers of one statement each need a copy of.
import { types } from 'node:util';

/** A value as a driver gives it. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return new Date(value.getTime());
  if (types.isUint8Array(value)) return Uint8Array.prototype.slice.call(value);
  if (Array.isArray(value)) return value.map(copyValue);
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, copyValue(inner)]));
}

/** A caller may add to its error, which must not show in another's. */
export function copyError(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const copy: Error = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error));
  const { stack, ...properties } = Object.getOwnPropertyDescriptors(error);
  return Object.assign(Object.defineProperties(copy, properties), { stack: error.stack });
}
