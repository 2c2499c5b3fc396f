import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, KindedType, Operand, Spelling } from '../../expressions.js';
import {
  floatAsDecimal,
  isDecimal,
  mostPlaces,
  NO_PLACES,
  native,
  numeric,
  placesOf,
  product,
  quotient,
  resultOf,
} from '../forms/decimals.js';
import { failIf, MAX_DECIMAL_PLACES } from '../syntax/guards.js';
import { refusal } from '../syntax/refusals.js';

/** The server gives NULL for a division by zero, and an error only in a write. */
function divisor(value: Operand, dividend: Operand): SQL {
  return failIf(sql`${value.sql} = 0 and ${dividend.sql} is not null`, 'divisionByZero', numeric(value));
}

function additive(operator: string): Spelling {
  return ([left, right], { result }) => {
    const value = sql`(${numeric(left)} ${sql.raw(operator)} ${numeric(right)})`;
    return isDecimal(result) ? resultOf(value, mostPlaces(left, right), [left, right]) : value;
  };
}

function toInteger(name: string): Spelling {
  return ([value]) => {
    if (value.kind === 'float') return sql`${sql.raw(name)}(${value.sql})`;
    return isDecimal(value) ? asDecimal(sql`${sql.raw(name)}(${numeric(value)})`) : value.sql;
  };
}

/** An integer, or a decimal without places, as a decimal that cannot overflow as an integer would. */
export function asDecimal(whole: SQL): SQL {
  return native(sql`cast(${whole} as decimal(65, 0))`, NO_PLACES);
}

/** A cast would turn a number that is too large into the greatest that fits. */
export function asInteger(whole: SQL): SQL {
  return sql`(${whole} div 1)`;
}

export function rounded(value: Operand, digits: number, result: KindedType): SQL {
  if (digits > MAX_DECIMAL_PLACES) throw refusal('wideDecimals');
  const round = (number: SQL): SQL => sql`round(${number}, ${sql.raw(String(digits))})`;
  if (value.kind === 'float') {
    // The server rounds a float's halves to even. One this large has no digits to round away.
    const exact = sql`cast(${round(floatAsDecimal(value.sql))} as double)`;
    return sql`if(abs(${value.sql}) >= 1e34, ${value.sql}, ${exact})`;
  }
  if (!isDecimal(result)) return digits >= 0 ? value.sql : asInteger(round(asDecimal(value.sql)));
  const places = sql.raw(String(Math.max(digits, 0)));
  return native(sql`cast(${round(numeric(value))} as decimal(65, ${places}))`, places);
}

export const numberOperations = {
  add: additive('+'),
  sub: additive('-'),
  mul: ([left, right], { result }) =>
    isDecimal(result) ? product(left, right) : sql`(${left.sql} * ${right.sql})`,
  div([left, right], { result }) {
    if (isDecimal(result)) return quotient(left, right, divisor(right, left));
    return sql`(${left.sql} ${sql.raw(result.kind === 'float' ? '/' : 'div')} ${divisor(right, left)})`;
  },
  mod([left, right], { result }) {
    if (result.kind === 'float')
      return sql`cast(mod(${floatAsDecimal(left.sql)}, ${floatAsDecimal(divisor(right, left))}) as double)`;
    // Without the sum, MariaDB gives a remainder of -0.00.
    const value = sql`(mod(${numeric(left)}, ${divisor(right, left)}) + 0)`;
    return isDecimal(result) ? resultOf(value, mostPlaces(left, right), [left, right]) : value;
  },
  abs([value]) {
    const size = sql`abs(${numeric(value)})`;
    return isDecimal(value) ? resultOf(size, placesOf(value), [value]) : size;
  },
  round: ([value], { result, setting }) => rounded(value, Number(setting), result),
  floor: toInteger('floor'),
  ceil: toInteger('ceiling'),
} satisfies Partial<Expressions['operations']>;
