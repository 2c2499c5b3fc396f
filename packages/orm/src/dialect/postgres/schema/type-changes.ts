interface ParsedType {
  /** The type without its sizes and brackets, under one name for all its spellings. */
  readonly base: string;
  readonly sizes: readonly number[];
  readonly array: boolean;
}

const ALIASES: ReadonlyMap<string, string> = new Map([
  ['int2', 'smallint'],
  ['int', 'integer'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['decimal', 'numeric'],
  ['bool', 'boolean'],
  ['character varying', 'varchar'],
  // Without a length, these names mean a length of one, to which a cast would cut every value.
  ['char', 'bpchar'],
  ['character', 'bpchar'],
  ['bit', 'varbit'],
  ['timestamp with time zone', 'timestamptz'],
  ['timestamp without time zone', 'timestamp'],
  ['time without time zone', 'time'],
]);

const INTEGER_DIGITS: ReadonlyMap<string, number> = new Map([
  ['smallint', 5],
  ['integer', 10],
  ['bigint', 19],
]);
const NUMBERS = [...INTEGER_DIGITS.keys(), 'numeric', 'real', 'double precision'];
const TEXTS = ['varchar', 'text'];
const MOMENTS = ['timestamp', 'timestamptz'];

function parseType(type: string): ParsedType {
  const sizes = /\(([\d\s,-]+)\)/.exec(type);
  const bare = type
    .replace(sizes?.[0] ?? '', '')
    .replace(/(\s*\[\d*\])+$/, '')
    .trim();
  const name = bare.includes('"') ? bare : bare.toLowerCase();
  return {
    base: ALIASES.get(name) ?? name,
    sizes: sizes?.[1]?.split(',').map(Number) ?? [],
    array: type.endsWith(']'),
  };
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
