import type { Field } from '@modelsmith/core';
import { DatabaseError } from '../errors.js';

export type Encoded = string | number | boolean;

/** How one kind of value is stored, sent and read. No codec ever sees null. */
export interface Codec {
  readonly sqlType: string;
  /**
   * How it arrives in a row: as the value (`direct`), as a Date (`date`), as text that the driver leaves
   * alone (`text`), or as text that the query must ask for (`cast`, `printed`). Text doubles as the
   * snapshot against which changes made in place are found.
   */
  readonly arrives: 'direct' | 'date' | 'text' | 'cast' | 'printed';
  /**
   * For a `direct` or `date` value that the driver gives in another form, such as 1 for true: makes the value
   * of that form, or of the text in a nested list.
   */
  readonly fromDriver?: (raw: unknown) => unknown;
  encode(value: unknown): Encoded;
  fromText(text: string): unknown;
  /** Whether `fromText` reads only what the database prints, and maybe not what `encode` gives. */
  readonly isOneWay?: boolean;
  /** Compares two values, either of which may be invalid. Without it, objects are compared as encoded. */
  readonly equals?: (a: unknown, b: unknown) => boolean;
  /** For a time that a column may hold more finely than a Date does: it, with three more digits. */
  readonly encodeFiner?: (date: Date, microseconds: string) => Encoded;
  /** Whether such a time is known in full, since it was read from this column. See `finer-times.ts`. */
  readonly isExact?: (value: unknown) => boolean;
  /** What to write in place of stored text, keeping what reading lost of that. Undefined if it cannot be kept. */
  readonly replacing?: (encoded: string, stored: string) => string | undefined;
  /** What keeps a valid value from being stored. */
  readonly fault?: (value: unknown) => string | undefined;
}

export const same = <T>(value: unknown): T => value as T;

/** A codec for values that the driver sends and reads as they are. */
export function direct(sqlType: string, fromText: (text: string) => unknown = same): Codec {
  return { sqlType, arrives: 'direct', encode: same, fromText };
}

/** For a raw fragment, whose value is whatever the driver makes of it. */
export const UNTYPED: Codec = direct('unknown');

export function encodeValue(codec: Codec, value: unknown): Encoded | null {
  return value === null ? null : codec.encode(value);
}

/** The value for what a row holds. */
export function decodeValue(codec: Codec, raw: unknown): unknown {
  if (raw === null) return raw;
  if (codec.fromDriver) return codec.fromDriver(raw);
  return codec.arrives === 'direct' || codec.arrives === 'date' ? raw : codec.fromText(raw as string);
}

/** What a row would hold for a value that came as text in a nested list. */
export function rawFromText(codec: Codec, text: string | null): unknown {
  if (text === null || codec.fromDriver) return text;
  return codec.arrives === 'direct' || codec.arrives === 'date' ? codec.fromText(text) : text;
}

/** Reads a count, or a sum of integers, which the database computes in 64 bits. */
export function readWholeNumber(text: string): number {
  const value = Number(text);
  if (Number.isSafeInteger(value)) return value;
  throw new DatabaseError('A computed integer is too large for a number. Use a bigInteger field.');
}

export function sameItems(a: unknown, b: unknown, equals: (a: unknown, b: unknown) => boolean): boolean {
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at] && !equals(a[at], b[at])) return false;
  return true;
}

/** What the codec of an array takes from that of its items. */
export function arrayTraits({
  equals,
  fault,
  isOneWay,
}: Codec): Pick<Codec, 'equals' | 'fault' | 'isOneWay'> {
  return {
    isOneWay,
    equals: equals && ((a, b) => sameItems(a, b, equals)),
    fault:
      fault &&
      ((items) =>
        (items as unknown[]).map((item) => (item === null ? undefined : fault(item))).find(Boolean)),
  };
}

/** The codec of a custom field. `objectText` writes an object that `toDatabase` returns, such as a Date. */
export function customCodec({ source: { options } }: Field, objectText: (stored: object) => string): Codec {
  return {
    sqlType: options.sqlType as string,
    arrives: 'printed',
    isOneWay: true,
    encode(value: unknown): string {
      const stored: unknown = options.toDatabase?.(value);
      if (stored === null || stored === undefined)
        throw new TypeError(`toDatabase returned ${stored}. Return text.`);
      return typeof stored === 'object' ? objectText(stored) : String(stored);
    },
    fromText: (text) => options.fromDatabase?.(text),
    fault: (value) => customFault(options.toDatabase?.(value)),
  };
}

function customFault(stored: unknown): string | undefined {
  if (stored === null || stored === undefined) return `is turned into ${stored} by toDatabase. Return text`;
  if (typeof stored !== 'string' || (!stored.includes('\0') && !/\p{Surrogate}/u.test(stored)))
    return undefined;
  return 'must not hold a NUL character or half of a surrogate pair';
}
