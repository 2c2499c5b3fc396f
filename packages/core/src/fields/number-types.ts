import * as z from 'zod';
import type { FieldOptions } from './options.js';
import { type ValueType, withBounds } from './value-type.js';

const WHOLE = /^[+-]?\d{1,40}$/;
const NUMERIC = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/;
// The most that Postgres stores before and after the point.
const MAX_WHOLE_DIGITS = 131_072;
const MAX_FRACTION_DIGITS = 16_383;

function numberError(expected: string): (issue: { input?: unknown }) => string {
  return ({ input }) =>
    typeof input === 'string' && /^[+-]?[\d.]*,[\d.,]+$/.test(input)
      ? 'is ambiguous: a comma can mark decimals or thousands. Write it like 1234.5'
      : `must be ${expected}`;
}

function limitNumber(schema: z.ZodNumber, { min, max }: FieldOptions): z.ZodNumber {
  const floored = min === undefined ? schema : schema.min(Number(min), `must be at least ${min}`);
  return max === undefined ? floored : floored.max(Number(max), `must be at most ${max}`);
}

export function integerType(bits: 16 | 32, options: FieldOptions): ValueType {
  const limit = 2 ** (bits - 1);
  const range = `must be from ${-limit} to ${limit - 1}`;
  const bare = z
    .int({ error: numberError('a whole number') })
    .min(-limit, range)
    .max(limit - 1, range);
  return {
    bare,
    limited: limitNumber(bare, options),
    coerce: (input) => (typeof input === 'string' && WHOLE.test(input.trim()) ? Number(input) : input),
  };
}

export function floatType(options: FieldOptions): ValueType {
  const bare = z.number({ error: numberError('a finite number') });
  return {
    bare,
    limited: limitNumber(bare, options),
    coerce: (input) => (typeof input === 'string' && NUMERIC.test(input.trim()) ? Number(input) : input),
  };
}

export function bigIntegerType(options: FieldOptions): ValueType {
  const range = 'must fit in 64 bits';
  const bare = z
    .bigint('must be a bigint, such as 42n')
    .min(-(2n ** 63n), range)
    .max(2n ** 63n - 1n, range);
  const text = 'must be a whole number, as a string if it is above 2^53';
  return {
    bare,
    limited: withBounds(bare, options, (value, bound) => Number(value - BigInt(bound))),
    coerce: (input) => (typeof input === 'bigint' || Number.isSafeInteger(input) ? String(input) : input),
    json: { schema: z.string(text).regex(WHOLE, text), read: BigInt, write: String },
  };
}

export function decimalType(options: FieldOptions): ValueType {
  const { precision } = options;
  const scale = precision === undefined ? undefined : (options.scale ?? 0);
  const error = numberError("a decimal in a string, such as '12.50'");
  const form = z.string({ error }).regex(DECIMAL, { error, abort: true });
  const within = (whole: number, fraction: number): z.ZodString =>
    form.refine((text) => {
      const digits = splitDecimal(text);
      // A scale drops trailing zeros. With none, the column keeps them and they count.
      const kept = fraction === scale ? significantLength(digits.fraction) : digits.fraction.length;
      return digits.whole.length <= whole && kept <= fraction;
    }, `must have at most ${whole} digits before the point and ${fraction} after it`);
  const bare = within(MAX_WHOLE_DIGITS, MAX_FRACTION_DIGITS);
  const sized = precision === undefined || scale === undefined ? bare : within(precision - scale, scale);
  return {
    bare,
    limited: withBounds(
      sized.overwrite((text) => formatDecimal(text, scale)),
      options,
      compareDecimals,
    ),
    // A double holds 15 digits exactly. A longer number has already been rounded by the JSON parser.
    coerce: (input) =>
      typeof input === 'number' && Number(input.toPrecision(15)) === input ? String(input) : input,
  };
}

function splitDecimal(text: string): { sign: string; whole: string; fraction: string } {
  const [, sign = '', whole = '', fraction = ''] = DECIMAL.exec(text) ?? [];
  return { sign: sign === '-' ? sign : '', whole: whole.replace(/^0+/, ''), fraction };
}

function significantLength(fraction: string): number {
  let length = fraction.length;
  while (fraction[length - 1] === '0') length--;
  return length;
}

/** Writes a decimal as a column of that scale returns it. */
function formatDecimal(text: string, scale: number | undefined): string {
  if (!DECIMAL.test(text)) return text;
  const { sign, whole, fraction } = splitDecimal(text);
  const digits = scale === undefined ? fraction : fraction.padEnd(scale, '0').slice(0, scale);
  const isZero = whole === '' && significantLength(digits) === 0;
  return `${isZero ? '' : sign}${whole || '0'}${digits && `.${digits}`}`;
}

function compareDecimals(value: string, bound: string): number {
  const [a, b] = [splitDecimal(value), splitDecimal(String(bound))];
  const scale = Math.max(a.fraction.length, b.fraction.length);
  const scaled = ({ sign, whole, fraction }: typeof a): bigint =>
    BigInt(`${sign}0${whole}${fraction.padEnd(scale, '0')}`);
  return Number(scaled(a) - scaled(b));
}
