import { types } from 'node:util';
import { formatDateTime } from './date-text.js';

const ESCAPES: Readonly<Record<string, string>> = {
  "'": "''",
  '\\': '\\\\',
  '\0': '\\0',
  '\n': '\\n',
  '\r': '\\r',
};

/** A value as escaped SQL. Our connections never set NO_BACKSLASH_ESCAPES. */
export function literal(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value)))
    return value < 0 ? `(${value})` : String(value);
  if (types.isUint8Array(value)) return `x'${hex(value)}'`;
  if (types.isDate(value)) return literal(formatDateTime(value));
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return `'${text.replace(/['\\\0\n\r]/g, (character) => ESCAPES[character] as string)}'`;
}

export function hex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex').toUpperCase();
}
