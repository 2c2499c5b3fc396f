import { isBytes, toBase64 } from './text-types.js';

/**
 * A value of any type as JSON data: what `JSON.stringify` would write, with bigints and bytes as strings.
 * `writeSpecial` may answer for an object first.
 */
export function serialize(value: unknown, writeSpecial?: (object: object) => unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  const special = writeSpecial?.(value);
  if (special !== undefined) return special;
  if (isBytes(value)) return toBase64(value);
  if ('toJSON' in value && typeof value.toJSON === 'function') return value.toJSON();
  if (Array.isArray(value)) return value.map((item) => serialize(item, writeSpecial));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, serialize(item, writeSpecial)]));
}
