import type { Codec } from '../../codec.js';
import type { ValueType } from '../../values.js';

/**
 * The form that a value has inside SQLite, which decides how it is compared and converted.
 *
 *   realDecimal    a decimal of at most 15 digits, which a REAL holds exactly enough to give back
 *   textDecimal    any other decimal, computed ones too, as its digits
 *   instant        ISO text in UTC with milliseconds, which sorts as time does
 *   looseInstant   text in whatever form another program wrote
 *   seconds, milliseconds    an instant as a number, counted from 1970
 *   unknown        a raw fragment or a custom field
 */
export type Storage =
  | 'integer'
  | 'boolean'
  | 'float'
  | 'realDecimal'
  | 'textDecimal'
  | 'text'
  | 'instant'
  | 'looseInstant'
  | 'seconds'
  | 'milliseconds'
  | 'blob'
  | 'json'
  | 'array'
  | 'unknown';

export interface SqliteCodec extends Codec {
  readonly storage: Storage;
  /** Of a decimal that has them. */
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  /** Of an array. */
  readonly items?: SqliteCodec;
  /** Of a `looseInstant`: what is written. */
  readonly form?: 'iso' | 'sql';
}

export function traitsOf({ codec }: ValueType): Partial<SqliteCodec> {
  return codec;
}

export function storageOf(type: ValueType): Storage {
  return traitsOf(type).storage ?? 'unknown';
}

/** How SQLite treats the values of a column with this declared type. */
export function affinityOf(declared: string): 'integer' | 'text' | 'blob' | 'real' | 'numeric' {
  if (/int/i.test(declared)) return 'integer';
  if (/char|clob|text/i.test(declared)) return 'text';
  if (declared === '' || /blob/i.test(declared)) return 'blob';
  return /real|floa|doub/i.test(declared) ? 'real' : 'numeric';
}

/** Whether it is a double. SQLite does not print or read the digits of each one exactly, so we do that for it. */
export function isReal(type: ValueType): boolean {
  const storage = storageOf(type);
  return storage === 'float' || storage === 'realDecimal' || storage === 'seconds';
}
