import { types } from 'node:util';
import type { Field } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import { formatTimestamp, parseTimestamp } from './timestamp-text.js';
import { arrayItem, decodeArray, decodeBytes, encodeBytes } from './wire-types.js';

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
  encode(value: unknown): Encoded;
  fromText(text: string): unknown;
  /** Whether `fromText` reads only what Postgres prints, and maybe not what `encode` gives. */
  readonly isOneWay?: boolean;
  /** Compares two values, either of which may be invalid. Without it, objects are compared as encoded. */
  readonly equals?: (a: unknown, b: unknown) => boolean;
  /** What is wrong with the stored form of a valid value, where the user's code makes that form. */
  readonly fault?: (value: unknown) => string | undefined;
}

const same = <T>(value: unknown): T => value as T;

function direct(sqlType: string, fromText: (text: string) => unknown = same): Codec {
  return { sqlType, arrives: 'direct', encode: same, fromText };
}

export function codecOf(field: Field): Codec {
  const { options, element } = field.source;
  switch (field.valueKind) {
    case 'smallInteger':
      return direct('smallint', Number);
    case 'integer':
      return direct('integer', Number);
    case 'float':
      return { ...direct('double precision', Number), encode: (n) => (Object.is(n, -0) ? '-0' : same(n)) };
    case 'bigInteger':
      return { sqlType: 'bigint', arrives: 'text', encode: String, fromText: BigInt };
    case 'decimal':
      return direct(options.precision ? `numeric(${options.precision}, ${options.scale ?? 0})` : 'numeric');
    case 'string':
      return direct(options.maxLength ? `varchar(${options.maxLength})` : 'varchar');
    case 'boolean':
      return direct('boolean', (text) => text === 't' || text === 'true');
    case 'text':
    case 'uuid':
    case 'date':
    case 'time':
      return direct(field.valueKind);
    case 'dateTime':
      return {
        sqlType: options.withTimezone === false ? 'timestamp(3)' : 'timestamp(3) with time zone',
        arrives: 'date',
        encode: (date) => formatTimestamp(date as Date),
        fromText: parseTimestamp,
      };
    case 'binary':
      return {
        sqlType: 'bytea',
        arrives: 'cast',
        encode: (bytes) => encodeBytes(same(bytes)),
        fromText: decodeBytes,
      };
    case 'json':
      return {
        sqlType: 'jsonb',
        arrives: 'cast',
        encode: (value) => JSON.stringify(value),
        fromText: (text) => JSON.parse(text),
        equals: sameJson,
      };
    case 'array':
      return arrayCodec(codecOf(element as Field));
    case 'custom':
      return {
        sqlType: options.sqlType as string,
        arrives: 'printed',
        isOneWay: true,
        encode: (value) => customText(options.toDatabase?.(value)),
        fromText: (text) => options.fromDatabase?.(text),
        fault: (value) => customFault(options.toDatabase?.(value)),
      };
  }
}

function customText(value: unknown): string {
  if (types.isUint8Array(value)) return encodeBytes(value);
  if (types.isDate(value)) return formatTimestamp(value);
  if (value === null || value === undefined)
    throw new TypeError(`toDatabase returned ${value}. Return text.`);
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function customFault(stored: unknown): string | undefined {
  if (stored === null || stored === undefined) return `is turned into ${stored} by toDatabase. Return text`;
  if (typeof stored !== 'string' || (!stored.includes('\0') && !/\p{Surrogate}/u.test(stored)))
    return undefined;
  return 'must not hold a NUL character or half of a surrogate pair';
}

/** The order of keys does not count, as in jsonb. What JSON would drop or alter, such as NaN, does. */
function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) || Array.isArray(b)) return sameItems(a, b, sameJson);
  if (!isJsonObject(a) || !isJsonObject(b)) return false;
  const keys = Object.keys(a).filter((key) => a[key] !== undefined);
  return (
    keys.length === Object.values(b).filter((item) => item !== undefined).length &&
    keys.every((key) => Object.hasOwn(b, key) && sameJson(a[key], b[key]))
  );
}

function isJsonObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function sameItems(a: unknown, b: unknown, equals: (a: unknown, b: unknown) => boolean): boolean {
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (!equals(a[at], b[at])) return false;
  return true;
}

function arrayCodec(element: Codec): Codec {
  const { equals, fault, isOneWay } = element;
  return {
    isOneWay,
    equals: equals && ((a, b) => sameItems(a, b, equals)),
    fault:
      fault &&
      ((items) =>
        (items as unknown[]).map((item) => (item === null ? undefined : fault(item))).find(Boolean)),
    sqlType: `${element.sqlType}[]`,
    arrives: 'cast',
    encode: (items) => arrayText((items as unknown[]).map((item) => encodeValue(element, item))),
    fromText: (text) => decodeArray(text, element.fromText, ','),
  };
}

/** For counts and for sums of integers, which Postgres widens to 64 bits. */
export const WHOLE_NUMBER: Codec = {
  sqlType: 'bigint',
  arrives: 'text',
  encode: same,
  fromText(text: string): number {
    const value = Number(text);
    if (Number.isSafeInteger(value)) return value;
    throw new DatabaseError('A computed integer is too large for a number. Use a bigInteger field.');
  },
};

/** For a raw fragment, whose value is whatever the driver makes of it. */
export const UNTYPED: Codec = direct('unknown');

export function encodeValue(codec: Codec, value: unknown): Encoded | null {
  return value === null ? null : codec.encode(value);
}

/** The value for what a row holds. */
export function decodeValue(codec: Codec, raw: unknown): unknown {
  if (raw === null || codec.arrives === 'direct' || codec.arrives === 'date') return raw;
  return codec.fromText(raw as string);
}

/** What a row would hold for a value that came as text inside JSON. */
export function rawFromText(codec: Codec, text: string | null): unknown {
  return text !== null && (codec.arrives === 'direct' || codec.arrives === 'date')
    ? codec.fromText(text)
    : text;
}

/** An array literal, which travels as one parameter however long it is. */
export function arrayText(items: readonly (Encoded | null)[]): string {
  return `{${items.map(arrayItem).join(',')}}`;
}
