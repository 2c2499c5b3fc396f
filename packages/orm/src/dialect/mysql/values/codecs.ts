import { types } from 'node:util';
import type { Field } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import { arrayTraits, type Codec, customCodec, direct, same } from '../../codec.js';
import { canonicalJson, sameJson } from '../../json.js';
import { refusals } from '../syntax/refusals.js';
import { formatDateTime, isStorable, parseDateTime, trimTime } from './date-text.js';
import { hex } from './literal.js';

/** The longest `varchar` that we write. A row's `varchar`s share 64 kB, at four bytes a character. */
export const MAX_VARCHAR = 2000;

/** Stands for a value that the server could not build, and would have sent as NULL. */
export const TOO_LARGE = "'!'";

export function tooLarge(): DatabaseError {
  return new DatabaseError(
    "A value is larger than the server's max_allowed_packet. Raise that, or load a long list with prefetchRelated().",
    { code: '54000' },
  );
}

export const FLOAT: Codec = { ...direct('double', Number), fromDriver: Number };

/** The driver gives a number where that is exact, and BigInt reads both forms. */
export const BIG_INTEGER: Codec = { sqlType: 'bigint', arrives: 'text', encode: String, fromText: BigInt };

const BOOLEAN: Codec = {
  sqlType: 'tinyint(1)',
  arrives: 'direct',
  encode: Number,
  fromText: (text) => text !== '0' && text !== 'false',
  // A `bit` column arrives as bytes.
  fromDriver: (raw) => (types.isUint8Array(raw) ? raw.some(Boolean) : Number(raw) !== 0),
};

export function codecOf(field: Field): Codec {
  const { options, element } = field.source;
  switch (field.valueKind) {
    case 'smallInteger':
      return direct('smallint', Number);
    case 'integer':
      return direct('int', Number);
    case 'float':
      return isSingle(field) ? { ...FLOAT, fromDriver: (raw) => shortestSingle(Number(raw)) } : FLOAT;
    case 'bigInteger':
      return BIG_INTEGER;
    case 'decimal':
      return direct(options.precision ? `decimal(${options.precision},${options.scale ?? 0})` : 'decimal');
    case 'string':
      return direct(
        options.maxLength && options.maxLength <= MAX_VARCHAR ? `varchar(${options.maxLength})` : 'longtext',
      );
    case 'text':
      return direct('longtext');
    case 'boolean':
      return BOOLEAN;
    case 'uuid':
      return direct('char(36)');
    case 'date':
      return direct('date');
    case 'time':
      return {
        ...direct('time(6)', trimTime),
        encode: (time) => trimTime(time as string),
        fromDriver: (raw) => trimTime(raw as string),
      };
    case 'dateTime':
      return {
        sqlType: 'datetime(3)',
        arrives: 'date',
        encode: (date) => formatDateTime(date as Date),
        encodeFiner: (date, microseconds) => `${formatDateTime(date)}${microseconds}`,
        fromText: parseDateTime,
        fromDriver: (raw) => parseDateTime(raw as string),
        fault: (date) =>
          isStorable(date as Date) ? undefined : `cannot be stored: ${refusals.of('farInstants')}`,
      };
    case 'binary':
      return {
        sqlType: 'longblob',
        arrives: 'cast',
        encode: (bytes) => hex(same(bytes)),
        fromText: parseHex,
      };
    case 'json':
      return {
        sqlType: 'longtext',
        arrives: 'text',
        encode: canonicalJson,
        fromText: (text) => JSON.parse(text),
        equals: sameJson,
      };
    case 'array':
      return arrayCodec(element as Field, codecOf(element as Field));
    case 'custom':
      return customCodec(field, objectText);
  }
}

/** Whether its column is a four-byte `float`. */
export function isSingle(field: Field | undefined): boolean {
  return field?.valueKind === 'float' && /^\s*float\b/i.test(field.source.options.sqlType ?? '');
}

/** A four-byte 1.1 arrives as 1.100000023841858. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function parseHex(text: string): Uint8Array {
  if (text === '!') throw tooLarge();
  return new Uint8Array(Buffer.from(text, 'hex'));
}

function objectText(value: object): string {
  if (types.isUint8Array(value)) return hex(value);
  return types.isDate(value) ? formatDateTime(value) : JSON.stringify(value);
}

/** A JSON array. Only integers and booleans are bare in it, since MariaDB compares other numbers approximately. */
export function arrayCodec(item: Field | undefined, codec: Codec): Codec {
  const isBare = ['smallInteger', 'integer', 'boolean'].includes(item?.valueKind ?? '');
  const written = (value: unknown): unknown =>
    value === null || isBare ? value : String(codec.encode(value));
  return {
    ...arrayTraits(codec),
    sqlType: 'longtext',
    arrives: 'text',
    encode: (items) => JSON.stringify((items as unknown[]).map(written)),
    fromText: (text) =>
      parseList(text).map((value) => (value === null ? null : codec.fromText(String(value)))),
  };
}

/** Reads a JSON array that the server may have built. */
export function parseList(text: string): unknown[] {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw /(^|[[,])!([\],]|$)/.test(text) ? tooLarge() : error;
  }
}
