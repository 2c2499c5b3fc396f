import { types } from 'node:util';
import { toHex } from './codecs.js';
import { encodeParameters } from './parameters.js';

/** A value as an escaped SQL literal, for DDL, which takes no parameters. */
export function literal(value: unknown): string {
  const [stored] = encodeParameters([value]);
  if (stored === null) return 'null';
  if (types.isUint8Array(stored)) return `x'${toHex(stored)}'`;
  // In brackets if negative, so that a minus before it cannot start a comment.
  if (typeof stored !== 'string') return Number(stored) < 0 ? `(${stored})` : String(stored);
  const quoted = `'${stored.replaceAll("'", "''")}'`;
  if (!/[\r\n]/.test(stored)) return quoted;
  // A line break is spelled out, so that no change to the line endings of a file can touch it.
  return `(${quoted.replace(/[\r\n]+/g, (breaks) => `' || char(${[...Buffer.from(breaks)].join(', ')}) || '`)})`;
}
