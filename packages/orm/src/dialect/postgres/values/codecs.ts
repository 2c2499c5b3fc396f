import { types } from 'node:util';
import type { Field } from '@modelsmith/core';
import {
  arrayTraits,
  type Codec,
  customCodec,
  direct,
  type Encoded,
  encodeValue,
  same,
} from '../../codec.js';
import { keepingMicroseconds } from '../../finer-times.js';
import { sameJson } from '../../json.js';
import { keepingNumbers } from '../../json-numbers.js';
import { formatTimestamp, parseTimestamp } from './timestamp-text.js';
import { arrayItem, decodeArray, decodeBytes, encodeBytes } from './wire-types.js';

export const FLOAT: Codec = {
  ...direct('double precision', Number),
  encode: (n) => (Object.is(n, -0) ? '-0' : same(n)),
};

export const BIG_INTEGER: Codec = { sqlType: 'bigint', arrives: 'text', encode: String, fromText: BigInt };

export function codecOf(field: Field): Codec {
  const codec = codecOfKind(field);
  // A foreign key's column may be a wider or narrower integer than its target's, and so arrive in the other form.
  if (!field.isReference || field.options.sqlType === undefined) return codec;
  if (field.valueKind === 'bigInteger') return { ...codec, arrives: 'cast' };
  return field.valueKind === 'integer' || field.valueKind === 'smallInteger'
    ? { ...codec, fromDriver: Number }
    : codec;
}

function codecOfKind(field: Field): Codec {
  const { options, element } = field.source;
  switch (field.valueKind) {
    case 'smallInteger':
      return direct('smallint', Number);
    case 'integer':
      return direct('integer', Number);
    case 'float':
      return FLOAT;
    case 'bigInteger':
      return BIG_INTEGER;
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
        encodeFiner: (date, microseconds) => formatTimestamp(date).replace('Z', `${microseconds}Z`),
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
      return arrayCodec(itemCodec(element as Field));
    case 'custom':
      return customCodec(field, objectText);
  }
}

/** An array is written whole, so the items that did not change must go back as they came. */
function itemCodec(element: Field): Codec {
  const codec = codecOf(element);
  return element.valueKind === 'json' ? keepingNumbers(codec) : keepingMicroseconds(codec, () => element);
}

function objectText(value: object): string {
  if (types.isUint8Array(value)) return encodeBytes(value);
  return types.isDate(value) ? formatTimestamp(value) : JSON.stringify(value);
}

export function arrayCodec(element: Codec): Codec {
  return {
    ...arrayTraits(element),
    sqlType: `${element.sqlType}[]`,
    arrives: 'cast',
    encode: (items) => arrayText((items as unknown[]).map((item) => encodeValue(element, item))),
    fromText: (text) => decodeArray(text, element.fromText, ','),
  };
}

/** An array literal, which travels as one parameter however long it is. */
export function arrayText(items: readonly (Encoded | null)[]): string {
  return `{${items.map(arrayItem).join(',')}}`;
}
