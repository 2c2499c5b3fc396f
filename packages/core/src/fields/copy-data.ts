import { isPlainObject } from '../plain-object.js';
import { isBytes } from './text-types.js';
import { isDate } from './time-types.js';

/** A deep copy of plain data. Instances of other classes are kept, which `structuredClone` would strip. */
export function copyData(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(copyData);
  if (isDate(value)) return new Date(value);
  if (isBytes(value)) return Uint8Array.from(value);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyData(item)]));
}
