// On Postgres each decimal value has its own number of places: 10 / 4 is 2.5000000000000000, and 1 / 3 has 20. On
// MySQL all values of an expression have the same. To give the same digits, a result whose places vary is text:
//
//   price * ?      a native decimal, as written
//   price / ?      replace(format(price / ?, «the places that Postgres would give»), ',', '')
//
// Text passes unharmed through subqueries, CASE and COALESCE. Whatever computes with it or compares it casts it back.
import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../../grammar.js';
import type { ValueType } from '../../values.js';
import { checkedPlaces, failIf, MAX_DECIMAL_PLACES } from '../syntax/guards.js';
import { MAX_DECIMAL_DIGITS } from '../values/decimals.js';

const WIDEST = sql.raw(`decimal(${MAX_DECIMAL_DIGITS}, ${MAX_DECIMAL_PLACES})`);
const TOO_WIDE = sql.raw(`1e${MAX_DECIMAL_DIGITS - MAX_DECIMAL_PLACES}`);

/** The SQL that is known to be a native number, with its places. Any other computed decimal may be text. */
const natives = new WeakMap<SQL, SQL>();

export const NO_PLACES: SQL = sql.raw('0');

export function isDecimal({ codec }: ValueType): boolean {
  return codec.sqlType.startsWith('decimal') && codec.arrives !== 'printed';
}

export function native(value: SQL, places: SQL = placesInText(value)): SQL {
  natives.set(value, places);
  return value;
}

export function isNative(value: TypedSql): boolean {
  return (
    natives.has(value.sql) || !isDecimal(value) || (value.origin === 'column' && hasDeclaredPlaces(value))
  );
}

/** A column of a derived table has the field of its expression, which declares no precision. */
function hasDeclaredPlaces({ codec }: ValueType): boolean {
  return codec.sqlType !== 'decimal';
}

export function placesOf(value: TypedSql): SQL {
  if (!isDecimal(value)) return NO_PLACES;
  if (value.origin === 'column' && hasDeclaredPlaces(value))
    return sql.raw(String(value.field?.source.options.scale ?? 0));
  return natives.get(value.sql) ?? placesInText(value.sql);
}

function placesInText(value: SQL): SQL {
  return sql`greatest(locate('.', reverse(${value})) - 1, 0)`;
}

/** The value as a number. A cast would turn one that is too wide into the greatest that fits. */
export function numeric(value: TypedSql): SQL {
  if (isNative(value)) return value.sql;
  return failIf(sql`abs(${value.sql}) >= ${TOO_WIDE}`, 'wideDecimal', sql`cast(${value.sql} as ${WIDEST})`);
}

/** A number as text with exactly these places. */
export function withPlaces(value: SQL, places: SQL): SQL {
  return sql`replace(format(${value}, ${checkedPlaces(places)}), ',', '')`;
}

/** The result of an operation on these operands, which keeps its places by itself if they are all native. */
export function resultOf(value: SQL, places: SQL, operands: readonly TypedSql[]): SQL {
  return operands.every(isNative) ? native(value, places) : withPlaces(value, places);
}

export function mostPlaces(left: TypedSql, right: TypedSql): SQL {
  return sql`greatest(${placesOf(left)}, ${placesOf(right)})`;
}

/** The server would round a product that has too many places. */
export function product(left: TypedSql, right: TypedSql): SQL {
  const places = sql`(${placesOf(left)} + ${placesOf(right)})`;
  const value = sql`(${numeric(left)} * ${numeric(right)})`;
  if (!isNative(left) || !isNative(right)) return withPlaces(value, places);
  return native(
    failIf(sql`${places} > ${sql.raw(String(MAX_DECIMAL_PLACES))}`, 'wideDecimal', value),
    places,
  );
}

/** Gives 16 significant digits or a few more, by the rule of `Decimal.dividedBy`. */
export function quotient(left: TypedSql, right: TypedSql, divisor: SQL): SQL {
  const groups = sql`floor((${leadingGroup(left.sql)} - ${leadingGroup(right.sql)} - 1) / 1e4)`;
  const places = sql`greatest(16 - 4 * cast(${groups} as signed), ${mostPlaces(left, right)})`;
  return withPlaces(sql`(${numeric(left)} / ${divisor})`, places);
}

/** 10,000 times the place of the first group of four digits, plus that group. The tiny terms make up for floats. */
function leadingGroup(value: SQL): SQL {
  const size = sql`nullif(abs(${value} + 0e0), 0)`;
  const place = sql`floor(log10(${size}) / 4 + 1e-15)`;
  return sql`coalesce(${place} * 1e4 + floor(${size} / pow(1e4, ${place}) + 1e-11), 0)`;
}

/** A float or text as a decimal, with the places that its digits show, as in 1.50 or 1.5e-7. */
export function fromDigits(text: SQL): SQL {
  const mantissa = sql`substring_index(lower(${text}), 'e', 1)`;
  const exponent = sql`cast(substring_index(substring_index(concat(lower(${text}), 'e0'), 'e', 2), 'e', -1) as signed)`;
  const value = failIf(sql`abs(${text}) >= ${TOO_WIDE}`, 'wideDecimal', sql`cast(${text} as ${WIDEST})`);
  return withPlaces(value, sql`greatest(${placesInText(mantissa)} - ${exponent}, 0)`);
}

/** A float by its shortest digits, for arithmetic whose result needs no more than 30 places. */
export function floatAsDecimal(value: SQL): SQL {
  return failIf(sql`abs(${value}) >= ${TOO_WIDE}`, 'wideDecimal', sql`cast(concat(${value}) as ${WIDEST})`);
}
