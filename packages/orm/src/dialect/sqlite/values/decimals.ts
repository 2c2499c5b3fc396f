// SQLite has no decimal type. Distinct decimals of up to 15 digits are distinct doubles, in the same order, so a
// narrow one is a REAL, which indexes and other programs understand. A wider one is text.
import type { Field } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import { Decimal } from '../../decimal.js';
import { affinityOf, type SqliteCodec } from './storage.js';

export const REAL_DIGITS = 15;

export function decimalCodec({ precision, scale: given, sqlType: declared }: Field['options']): SqliteCodec {
  const scale = precision === undefined ? undefined : (given ?? 0);
  const sqlType = precision === undefined ? 'numeric' : `numeric(${precision}, ${scale})`;
  const isNarrow = precision !== undefined && precision <= REAL_DIGITS;
  // A declared type such as NUMERIC turns text into a REAL, however many digits it has.
  const isReal = declared === undefined ? isNarrow : affinityOf(declared) !== 'text';
  const read = (stored: unknown): string => {
    if (!isReal && typeof stored === 'string' && declared === undefined) return stored;
    return isNarrow && typeof stored === 'number'
      ? fixed(stored, scale as number)
      : decimalText(stored, scale);
  };
  const shared = { sqlType, precision, scale, arrives: 'direct', fromDriver: read, fromText: read } as const;
  if (!isReal) return { ...shared, storage: 'textDecimal', encode: (text) => atScale(text as string, scale) };
  return {
    ...shared,
    storage: 'realDecimal',
    encode: (text) => toReal(text as string),
    fault: isNarrow
      ? undefined
      : (text) =>
          fitsReal(text as string)
            ? undefined
            : `must have at most ${REAL_DIGITS} significant digits, which is all that SQLite keeps in a ${declared} column`,
  };
}

function fixed(value: number, scale: number): string {
  const text = value.toFixed(scale);
  return value < 0 && Number(text) === 0 ? text.slice(1) : text;
}

/** A number, or the text of one, as plain digits. */
export function toDecimal(stored: unknown): Decimal {
  const text = String(stored).trim();
  if (Decimal.isValid(text)) return Decimal.parse(text);
  throw new DatabaseError('A value is not a number.', { code: '22P02' });
}

function decimalText(stored: unknown, scale: number | undefined): string {
  const value = toDecimal(stored);
  return String(scale === undefined ? value : value.round(scale));
}

/** As a column of that scale holds it, so that `=` finds it. One with more digits equals nothing there. */
function atScale(text: string, scale: number | undefined): string {
  const value = Decimal.parse(text);
  const rounded = scale === undefined ? value : value.round(scale);
  return String(rounded.compare(value) === 0 ? rounded : value);
}

function fitsReal(text: string): boolean {
  if (text.length <= REAL_DIGITS) return true;
  const real = Number(text);
  return (
    Number.isFinite(real) && Decimal.parse(real.toPrecision(REAL_DIGITS)).compare(Decimal.parse(text)) === 0
  );
}

/**
 * The double that compares with every narrow decimal as this decimal does. The nearest one may be that of a
 * narrow decimal, as 1 is for 1.0000000000000000001, and then the answer is a step beside it.
 */
function toReal(text: string): number {
  const real = Number(text);
  if (text.length <= REAL_DIGITS || !Number.isFinite(real)) return real;
  const narrow = real.toPrecision(REAL_DIGITS);
  if (Number(narrow) !== real) return real;
  const side = Decimal.parse(text).compare(Decimal.parse(narrow));
  return real + side * (Math.abs(real) * Number.EPSILON || Number.MIN_VALUE);
}
