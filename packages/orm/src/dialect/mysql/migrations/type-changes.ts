import { quoteName } from '../../render.js';
import type { ColumnShape } from '../../table-shape.js';
import {
  INTEGER_BYTES,
  isBytes,
  isLarge,
  isText,
  type ParsedType,
  parseType,
} from '../schema/column-types.js';

/** The digits of the greatest integer of so many bytes. */
const digitsOf = (bytes: number): number => String(2n ** BigInt(bytes * 8)).length;
const LARGE_SIZES = ['tiny', '', 'medium', 'long'];

export function keepsEveryValue(fromType: string, toType: string): boolean {
  const [from, to] = [parseType(fromType), parseType(toType)];
  const [[size = 0, scale = 0], [toSize = 0, toScale = 0]] = [from.sizes, to.sizes];
  if (to.base === 'longtext') return !isBytes(from);
  if (isBoolean(to)) return isBoolean(from);
  const bytes = INTEGER_BYTES.get(from.base);
  if (bytes !== undefined) {
    if (to.unsigned && !from.unsigned) return false;
    if (to.base === 'decimal')
      return toSize - toScale >= digitsOf(bytes) - Number(bytes === 8 && !from.unsigned);
    if (to.base === 'double') return bytes < 8;
    return (INTEGER_BYTES.get(to.base) ?? 0) >= bytes + Number(from.unsigned && !to.unsigned);
  }
  if (from.base === 'decimal')
    return to.base === 'decimal' && toScale >= scale && toSize - toScale >= size - scale;
  if (from.base === 'float') return to.base === 'double';
  if (to.base === 'datetime' && from.base !== 'time')
    return /^(date|datetime|timestamp)$/.test(from.base) && toSize >= size;
  if (to.base === 'enum') return from.base === 'enum' && toType.startsWith(fromType.slice(0, -1));
  if (isLarge(to) && isText(from) === isText(to) && isBytes(from) === isBytes(to))
    return rankOf(to) >= Math.max(rankOf(from), 1);
  const isWidened = from.base === to.base || `var${from.base}` === to.base;
  return isWidened && to.base !== 'set' && toSize >= size;
}

function isBoolean({ base, sizes }: ParsedType): boolean {
  return base === 'tinyint' && sizes[0] === 1;
}

function rankOf(type: ParsedType): number {
  return isLarge(type) ? LARGE_SIZES.indexOf(type.base.replace(/text|blob/, '')) : 0;
}

/** What must happen to a column's values before its type changes. To the server a boolean is just a small integer. */
export function conversionSql(table: string, from: ColumnShape, to: ColumnShape): string[] {
  const [old, next] = [parseType(from.type), parseType(to.type)];
  const name = quoteName(from.name);
  if (from.generated !== undefined || !isBoolean(next) || isBoolean(old)) return [];
  const value = isText(old)
    ? `CASE WHEN lower(trim(${name})) IN ('true', 't', 'yes', 'y', 'on') THEN '1' WHEN lower(trim(${name})) IN ('false', 'f', 'no', 'n', 'off') THEN '0' ELSE ${name} END`
    : `${name} <> 0`;
  return [`UPDATE ${table} SET ${name} = ${value}`];
}

/** What must happen to them afterwards: a boolean that became text reads as on the other databases. */
export function spellingSql(table: string, from: ColumnShape, to: ColumnShape): string[] {
  if (to.generated !== undefined || !isBoolean(parseType(from.type)) || !isText(parseType(to.type)))
    return [];
  const name = quoteName(to.name);
  return [
    `UPDATE ${table} SET ${name} = if(${name} = '0', 'false', 'true') WHERE ${name} REGEXP '^-?[0-9]+$'`,
  ];
}
