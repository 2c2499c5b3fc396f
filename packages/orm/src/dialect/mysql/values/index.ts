import { type Codec, direct, type Encoded, readWholeNumber, same } from '../../codec.js';
import { Decimal } from '../../decimal.js';
import { likePattern, type NestedRow, type Values, type ValueType } from '../../values.js';
import { BIG_INTEGER, codecOf, FLOAT, parseList } from './codecs.js';
import { parseDateTime } from './date-text.js';
import { literal } from './literal.js';

const WHOLE: Codec = { sqlType: 'bigint', arrives: 'text', encode: same, fromText: readWholeNumber };

// The server's own uuid() is of version 1, which tells the time and the host. MariaDB allows no random_bytes() here.
const randomHex = (digits: number): string => `left(sha2(concat(uuid(), rand()), 256), ${digits})`;
const VARIANT = "substr('89ab', 1 + floor(rand() * 4), 1)";

export const values: Values = {
  codecOf,
  computed: {
    whole: WHOLE,
    fraction: { sqlType: 'decimal', arrives: 'text', encode: String, fromText: Number },
    bigInteger: BIG_INTEGER,
    decimal: { ...direct('decimal'), fromDriver: String },
    float: FLOAT,
  },
  list: (items) => items,
  pattern: likePattern,
  // Only the outermost list arrives as text.
  nestedRows: (selected) => (typeof selected === 'string' ? parseList(selected) : selected) as NestedRow[],
  fromPrinted,
  literal,
  randomUuid: `concat(${randomHex(8)}, '-', ${randomHex(4)}, '-4', ${randomHex(3)}, '-', ${VARIANT}, ${randomHex(3)}, '-', ${randomHex(12)})`,
};

/** The server would read damaged text as 0 or NULL. */
function fromPrinted(text: string, { field, codec }: ValueType): Encoded | undefined {
  const valid = (holds: boolean): string | undefined => (holds ? text : undefined);
  switch (field?.valueKind) {
    case 'boolean':
    case 'smallInteger':
    case 'integer':
    case 'bigInteger':
      return valid(/^-?\d{1,19}$/.test(text));
    case 'float':
      if (codec.sqlType === 'decimal') return valid(Decimal.isValid(text));
      return Decimal.isValid(text) && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'decimal':
      return valid(Decimal.isValid(text));
    case 'date':
    case 'dateTime':
      return valid(isDateTime(text));
    case 'time':
      return valid(/^24:00:00(\.0+)?$/.test(text) || isDateTime(`2000-01-01 ${text}`));
    case 'binary':
      return valid(/^([\dA-F]{2})*$/.test(text));
    case 'uuid':
      return valid(field.operandSchema.safeParse(text).success);
    default:
      return text;
  }
}

function isDateTime(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?$/.test(text)) return false;
  return parseDateTime(text).toJSON()?.replace('T', ' ').startsWith(text.slice(0, 19)) === true;
}
