import { encodeParameters } from './wire-parameters.js';

/** A value as an escaped SQL literal, for DDL, which takes no parameters. */
export function literal(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'boolean') return String(value);
  // In brackets if negative, so that a minus before it cannot start a comment.
  if (typeof value === 'bigint' || Number.isFinite(value))
    return Number(value) < 0 ? `(${value})` : String(value);
  const text = String(encodeParameters([value])[0]).replaceAll("'", "''");
  return text.includes('\\') ? `E'${text.replaceAll('\\', '\\\\')}'` : `'${text}'`;
}
