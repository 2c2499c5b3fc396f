import { type ParsedType, parseType } from './parse-type.js';

const INTEGER_DIGITS: ReadonlyMap<string, number> = new Map([
  ['smallint', 5],
  ['integer', 10],
  ['bigint', 19],
]);
const NUMBERS = [...INTEGER_DIGITS.keys(), 'numeric', 'real', 'double precision'];
const TEXTS = ['varchar', 'text'];
const MOMENTS = ['timestamp', 'timestamptz'];

/** The usual name of an integer type, and undefined for any other. */
export function integerType(type: string): string | undefined {
  const { base, array } = parseType(type);
  return INTEGER_DIGITS.has(base) && !array ? base : undefined;
}

/** Whether every value of one type is known to survive the change to another. */
export function keepsEveryValue(fromType: string, toType: string): boolean {
  const from = parseType(fromType);
  const to = parseType(toType);
  if (TEXTS.includes(to.base) && to.sizes.length === 0) return from.array === to.array || !from.array;
  if (from.array && !to.array) return false;
  const digits = INTEGER_DIGITS.get(from.base);
  if (to.base === 'numeric' && (digits !== undefined || from.base === 'numeric')) {
    const [precision = Infinity, scale = 0] = digits === undefined ? from.sizes : [digits];
    const [toPrecision, toScale = 0] = to.sizes;
    return toPrecision === undefined || (toScale >= scale && toPrecision - toScale >= precision - scale);
  }
  if (digits !== undefined) {
    return to.base === 'double precision' ? digits <= 15 : (INTEGER_DIGITS.get(to.base) ?? 0) >= digits;
  }
  if (MOMENTS.includes(to.base) && MOMENTS.includes(from.base)) {
    return (to.sizes[0] ?? 6) >= (from.sizes[0] ?? 6);
  }
  if (from.base === 'date' && MOMENTS.includes(to.base)) return true;
  if (from.base === 'real' && to.base === 'double precision') return true;
  if (from.base === 'bpchar' && ['bpchar', 'varchar'].includes(to.base)) {
    const length = from.sizes[0] ?? (/bpchar/i.test(fromType) ? Infinity : 1);
    return (to.sizes[0] ?? (/bpchar/i.test(toType) ? Infinity : 1)) >= length;
  }
  if (from.base !== to.base || !['varchar', 'time'].includes(to.base)) {
    return from.base === to.base && from.sizes.join() === to.sizes.join();
  }
  return (to.sizes[0] ?? Infinity) >= (from.sizes[0] ?? Infinity);
}

/**
 * The USING expression of a type change. There is none when only sizes change, which spares a rewrite of
 * the table. No cast names a size: an explicit cast cuts text that is too long, where assigning refuses it.
 */
export function conversionSql(column: string, fromType: string, toType: string): string | undefined {
  const from = parseType(fromType);
  const to = parseType(toType);
  if (from.base === to.base && from.array === to.array) return undefined;
  if (to.array && !from.array) {
    const element = from.base === to.base ? column : cast(column, from, { ...to, array: false });
    return `CASE WHEN ${column} IS NOT NULL THEN ARRAY[${element}] END`;
  }
  return cast(column, from, to);
}

function cast(column: string, from: ParsedType, to: ParsedType): string {
  const brackets = to.array ? '[]' : '';
  const direct = `${column}::${to.base}${brackets}`;
  const both = (bases: readonly string[]): boolean => bases.includes(from.base) && bases.includes(to.base);
  if (to.base === 'jsonb' && !to.array && (from.array || !TEXTS.includes(from.base))) {
    return `to_jsonb(${column})`;
  }
  if (TEXTS.includes(to.base)) return direct;
  if (from.array !== to.array) return `${column}::text::${to.base}`;
  if (TEXTS.includes(from.base) || both(NUMBERS) || both([...MOMENTS, 'date'])) return direct;
  if (both(['integer', 'boolean']) || (MOMENTS.includes(from.base) && to.base === 'time')) return direct;
  if (from.base === 'boolean' && NUMBERS.includes(to.base)) {
    return `${column}::integer${brackets}::${to.base}${brackets}`;
  }
  return `${column}::text${brackets}::${to.base}${brackets}`;
}

/** Whether the conversion reads the session's time zone, which must then be UTC, as it is for fields. */
export function dependsOnTimeZone(fromType: string, toType: string): boolean {
  const bases = [parseType(fromType).base, parseType(toType).base];
  return bases[0] !== bases[1] && bases.includes('timestamptz');
}
