// SQLite's own arithmetic turns an overflow into a REAL or Infinity, and a division by zero into NULL.
import { DatabaseError } from '../../../errors.js';
import { Decimal } from '../../decimal.js';
import { toDecimal } from '../values/decimals.js';

type Numeric = bigint | number | string;

export function outOfRange(): DatabaseError {
  return new DatabaseError('A computed number is out of range.', { code: '22003' });
}

function divisor<T extends bigint | number | Decimal>(value: T): T {
  if (Number(value instanceof Decimal ? value.units : value) !== 0) return value;
  throw new DatabaseError('A number was divided by zero.', { code: '22012' });
}

function fits(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** Takes a result of SQLite's own, which is a REAL if it overflowed. */
export function integer(value: Numeric): bigint {
  if (typeof value === 'bigint' && fits(value)) return value;
  throw outOfRange();
}

export function finite(value: Numeric): number {
  if (Number.isFinite(Number(value))) return Number(value);
  throw outOfRange();
}

/** Rounds as a column does, and refuses what it would refuse. */
export function fitDecimal(value: Decimal, precision: number, scale: number): string {
  const rounded = value.round(scale);
  if (rounded.wholeDigits > precision - scale) throw outOfRange();
  return String(rounded);
}

/** Text that sorts as the numbers do, and is the same for 1.5 and 1.50: a sign, an exponent and the digits. */
export function decimalKey(value: unknown): string {
  const { units, scale } = toDecimal(value);
  if (units === 0n) return '1';
  const digits = String(units < 0n ? -units : units);
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  const size = `${5_000_000 + digits.length - scale}${digits.slice(0, end)}`;
  return units > 0n ? `2${size}` : `0${size.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}

/** The numbers of a `group_concat`. The drivers' own aggregate functions are not safe to use. */
function listed(list: string, distinct: bigint): Decimal[] {
  const texts = list.split(',');
  return (distinct ? [...new Map(texts.map((text) => [decimalKey(text), text])).values()] : texts).map(
    toDecimal,
  );
}

function total(numbers: readonly Decimal[]): Decimal {
  return numbers.reduce((sum, number) => sum.plus(number));
}

function onDecimals(operate: (a: Decimal, b: Decimal) => Decimal): (a: Numeric, b: Numeric) => string {
  return (a, b) => String(operate(toDecimal(a), toDecimal(b)));
}

export const numberFunctions = {
  integer,
  finite,
  divisor,
  /** A double of digits. SQLite's own reading of them is not always the nearest. */
  real: (value: Numeric) => (value === 'null' ? null : Number(value)),
  /** The shortest digits that give a double back. */
  digits: (value: Numeric) => String(value),
  decimal: (value: Numeric) => String(toDecimal(value)),
  decimal_key: decimalKey,
  decimal_of_units: (units: bigint, scale: bigint) => String(new Decimal(units, Number(scale))),
  decimal_fit: (value: Numeric, precision: bigint, scale: bigint) =>
    fitDecimal(toDecimal(value), Number(precision), Number(scale)),
  decimal_add: onDecimals((a, b) => a.plus(b)),
  decimal_sub: onDecimals((a, b) => a.minus(b)),
  decimal_mul: onDecimals((a, b) => a.times(b)),
  decimal_div: onDecimals((a, b) => a.dividedBy(divisor(b))),
  decimal_mod: onDecimals((a, b) => a.remainder(divisor(b))),
  decimal_abs: (value: Numeric) => String(toDecimal(value).abs()),
  decimal_floor: (value: Numeric) => String(toDecimal(value).floor()),
  decimal_ceil: (value: Numeric) => String(toDecimal(value).ceil()),
  decimal_round: (value: Numeric, digits: bigint) => String(toDecimal(value).round(Number(digits))),
  decimal_sum: (list: string, distinct: bigint) => String(total(listed(list, distinct))),
  decimal_avg(list: string, distinct: bigint): string {
    const numbers = listed(list, distinct);
    return String(total(numbers).dividedBy(new Decimal(BigInt(numbers.length), 0)));
  },
  /** A sum may pass 64 bits, and is then text. */
  integer_sum(list: string, distinct: bigint): bigint | string {
    const { units } = total(listed(list, distinct));
    return fits(units) ? units : String(units);
  },
};
