import { types } from 'node:util';
import type { Field } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import { arrayTraits, customCodec, direct, same } from '../../codec.js';
import { Decimal } from '../../decimal.js';
import { canonicalJson, sameJson } from '../../json.js';
import { decimalCodec } from './decimals.js';
import { instantCodec } from './instants.js';
import { affinityOf, type SqliteCodec } from './storage.js';

// A codec's `sqlType` names what the column means. `schema/column-types.ts` turns that into one of SQLite's own
// four types and a check.

export const BIG_INTEGER: SqliteCodec = {
  sqlType: 'bigint',
  storage: 'integer',
  arrives: 'cast',
  encode: String,
  fromText: BigInt,
};

export const FLOAT: SqliteCodec = { ...direct('float', Number), storage: 'float' };

const isTrue = (stored: unknown): boolean => Number(stored) !== 0;

const BOOLEAN: SqliteCodec = {
  ...direct('boolean', isTrue),
  storage: 'boolean',
  fromDriver: isTrue,
  encode: Number,
};

const BINARY: SqliteCodec = {
  sqlType: 'blob',
  storage: 'blob',
  arrives: 'cast',
  encode: (bytes) => toHex(same(bytes)),
  fromText: (hex) => new Uint8Array(Buffer.from(hex, 'hex')),
};

const JSON_CODEC: SqliteCodec = {
  sqlType: 'json',
  storage: 'json',
  arrives: 'cast',
  encode: canonicalJson,
  fromText: (text) => JSON.parse(text),
  equals: sameJson,
};

export function codecOf(field: Field): SqliteCodec {
  const { options, element } = field.source;
  switch (field.valueKind) {
    case 'smallInteger':
      return { ...direct('smallint', readInteger), storage: 'integer' };
    case 'integer':
      return { ...direct('integer', readInteger), storage: 'integer' };
    case 'bigInteger':
      return BIG_INTEGER;
    case 'float':
      return FLOAT;
    case 'decimal':
      return decimalCodec(options);
    case 'boolean':
      return BOOLEAN;
    case 'string':
      return { ...direct(options.maxLength ? `varchar(${options.maxLength})` : 'text'), storage: 'text' };
    case 'text':
    case 'uuid':
    case 'date':
    case 'time':
      return { ...direct(field.valueKind), storage: 'text' };
    case 'dateTime':
      return instantCodec(options.storedAs);
    case 'binary':
      return BINARY;
    case 'json':
      return JSON_CODEC;
    case 'array':
      return arrayCodec(codecOf(element as Field));
    case 'custom':
      return customColumn(field);
  }
}

/** A column that another program fills can hold any 64-bit integer. */
function readInteger(text: string): number {
  const value = Number(text);
  if (Number.isSafeInteger(value)) return value;
  throw new DatabaseError(
    'An integer column holds a value that does not fit a number. Use a bigInteger field.',
    { code: '22003' },
  );
}

/** In capitals, as SQLite's `hex` gives it. */
export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex').toUpperCase();
}

/** Unless a declared type sounds like text, SQLite turns text that looks like a number into one: '007' into 7. */
function customColumn(field: Field): SqliteCodec {
  const codec = { ...customCodec(field, objectText), storage: 'unknown' } as const;
  const affinity = affinityOf(codec.sqlType);
  if (affinity === 'text' || affinity === 'blob') return codec;
  const changed = (value: unknown): string | undefined => {
    const text = String(codec.encode(value));
    const isKept =
      affinity === 'real'
        ? /^-?\d+\.(?:0|\d*[1-9])$/.test(text) && text.length <= 16
        : String(Number(text)) === text || /^-?[1-9]\d{0,17}$/.test(text);
    if (isKept || !Decimal.isValid(text.trim())) return undefined;
    return `would be changed by SQLite, which takes it for a number in a column of type ${codec.sqlType}. Give the field the sqlType 'text'`;
  };
  return { ...codec, fault: (value) => codec.fault?.(value) ?? changed(value) };
}

function objectText(value: object): string {
  if (types.isUint8Array(value)) return `\\x${toHex(value).toLowerCase()}`;
  return types.isDate(value) ? value.toISOString() : JSON.stringify(value);
}

/** A JSON array. JSON items stand in it as they are, decimals as text, and all others as they are encoded. */
export function arrayCodec(items: SqliteCodec): SqliteCodec {
  const isJson = items.storage === 'json';
  const isDecimal = items.storage === 'realDecimal';
  const write = (item: unknown): unknown =>
    item === null || isJson || isDecimal ? item : items.encode(item);
  const read = (item: unknown): unknown => (item === null || isJson ? item : items.fromText(item as string));
  return {
    ...arrayTraits(items),
    sqlType: `${items.sqlType}[]`,
    storage: 'array',
    items,
    arrives: 'cast',
    encode: (array) => canonicalJson((array as unknown[]).map(write)),
    fromText: (text) => JSON.parse(text).map(read),
  };
}
