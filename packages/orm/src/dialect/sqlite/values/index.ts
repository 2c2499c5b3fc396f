import { types } from 'node:util';
import { readWholeNumber, same } from '../../codec.js';
import { Decimal } from '../../decimal.js';
import type { NestedRow, Values, ValueType } from '../../values.js';
import { BIG_INTEGER, codecOf, FLOAT, toHex } from './codecs.js';
import { decimalCodec } from './decimals.js';
import { literal } from './literal.js';
import { encodeParameters } from './parameters.js';
import { isReal, type SqliteCodec, storageOf } from './storage.js';

const WHOLE: SqliteCodec = { ...BIG_INTEGER, encode: same, fromText: readWholeNumber };

const FRACTION: SqliteCodec = {
  sqlType: 'numeric',
  storage: 'textDecimal',
  arrives: 'text',
  encode: String,
  fromText: Number,
};

export const values: Values = {
  codecOf,
  computed: {
    whole: WHOLE,
    fraction: FRACTION,
    bigInteger: BIG_INTEGER,
    decimal: decimalCodec({}),
    float: FLOAT,
  },
  list(items, type) {
    if (!type.field) return JSON.stringify(encodeParameters(items).map(tagged));
    return JSON.stringify(isReal(type) ? items.map((item) => (item === null ? null : String(item))) : items);
  },
  // LIKE would ignore case, so these are patterns for GLOB.
  pattern: (text, { anchor }) =>
    `${anchor === 'start' ? '' : '*'}${text.replace(/[*?[]/g, '[$&]')}${anchor === 'end' ? '' : '*'}`,
  nestedRows: (selected) => (typeof selected === 'string' ? JSON.parse(selected) : (selected as NestedRow[])),
  fromPrinted,
  literal,
  // No function of ours may stand in a schema, or other programs could not write to the table.
  randomUuid:
    "lower(hex(randomblob(4)) || '-' || hex(randomblob(2)) || '-4' || substr(hex(randomblob(2)), 2) || '-' || " +
    "substr('89ab', 1 + (random() & 3), 1) || substr(hex(randomblob(2)), 2) || '-' || hex(randomblob(6)))",
};

/** A value whose type only the value knows, as text that starts with a letter for that type. */
export function tagged(value: unknown): string | null {
  if (value === null) return null;
  if (types.isUint8Array(value)) return `b${toHex(value)}`;
  return `${typeof value === 'bigint' ? 'i' : typeof value === 'number' ? 'r' : 't'}${value}`;
}

/** Undefined for text that `tagged` cannot have given. */
export function untagged(text: string): unknown {
  const [tag, rest] = [text[0], text.slice(1)];
  if (tag === 't') return rest;
  if (tag === 'b') return Buffer.from(rest, 'hex');
  if (tag === 'r') return Number.isNaN(Number(rest)) ? undefined : Number(rest);
  return tag === 'i' ? readBigInteger(rest) : undefined;
}

function readBigInteger(text: string): bigint | undefined {
  return /^-?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)
    ? BigInt(text)
    : undefined;
}

/** SQLite would compare a value of any type without an error, so damaged text is found here. */
function fromPrinted(text: string, type: ValueType): unknown {
  const { field, codec } = type;
  const storage = storageOf(type);
  if (!field) return untagged(text);
  if (storage === 'unknown') return text;
  if (storage === 'integer') return readBigInteger(text);
  if (storage === 'textDecimal') return Decimal.isValid(text) ? text : undefined;
  try {
    const value = codec.fromText(text);
    if (storage !== 'json' && !field.operandSchema.safeParse(value).success) return undefined;
    // A Date would lose the microseconds.
    return storage === 'looseInstant' ? text : codec.encode(value);
  } catch {
    return undefined;
  }
}
