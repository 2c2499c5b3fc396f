// JSON and arrays, both of which are stored as JSON text, compared as Postgres compares jsonb and arrays.
import { compareKeys, isJsonObject } from '../../json.js';
import { toDecimal } from '../values/decimals.js';
import { decimalKey } from './numbers.js';
import { rememberLast } from './text.js';

/** How the items of an array compare. */
export type ItemOrder = 'number' | 'text' | 'json';

const parse = (json: unknown): unknown => JSON.parse(String(json));
const parseOperand = rememberLast(parse);
const counted = (count: number): string => String(count).padStart(10, '0');

/** Sorts as jsonb does: null, text, numbers, booleans, arrays and objects, of which the shorter come first. */
function jsonKey(value: unknown): string {
  if (value === null) return 'a';
  if (typeof value === 'string') return `b${value}\0`;
  if (typeof value === 'number') return `c${decimalKey(value)}\0`;
  if (typeof value === 'boolean') return `d${Number(value)}`;
  if (Array.isArray(value)) return `e${counted(value.length)}${value.map(jsonKey).join('')}`;
  const entries = Object.entries(value as object).sort(([a], [b]) => compareKeys(a, b));
  return `f${counted(entries.length)}${entries.map(([key, item]) => `${key}\0${jsonKey(item)}`).join('')}`;
}

/** A key for each item. Null, which equals nothing, stays null. */
function itemKeys(array: unknown, order: ItemOrder): (string | null)[] {
  return (array as unknown[]).map((item) => {
    if (item === null) return null;
    return order === 'json' ? jsonKey(item) : order === 'number' ? decimalKey(item) : String(item);
  });
}

function contains(whole: unknown, part: unknown): boolean {
  if (Array.isArray(part))
    return Array.isArray(whole) && part.every((wanted) => whole.some((item) => contains(item, wanted)));
  if (!isJsonObject(part)) return whole === part;
  return (
    isJsonObject(whole) &&
    Object.keys(part).every((key) => Object.hasOwn(whole, key) && contains(whole[key], part[key]))
  );
}

function sharedItems(array: unknown, other: string, order: ItemOrder): boolean[] {
  const own = new Set(itemKeys(parse(array), order));
  return itemKeys(parseOperand(other), order).map((key) => key !== null && own.has(key));
}

export const jsonFunctions = {
  json_key(json: unknown): Uint8Array {
    const value = parse(json);
    // At the top, jsonb puts the empty array before everything.
    return Buffer.from(Array.isArray(value) && value.length === 0 ? '0' : jsonKey(value));
  },
  json_contains(json: unknown, operand: unknown): boolean {
    const [whole, part] = [parse(json), parseOperand(String(operand))];
    const isScalar = typeof part !== 'object' || part === null;
    return contains(whole, Array.isArray(whole) && isScalar ? [part] : part);
  },
  /** Digits index an array, and name a key of an object. */
  json_at(json: unknown, key: string): string | null {
    const value = parse(json);
    const name = Array.isArray(value) ? Number(key) : key;
    const isThere = typeof value === 'object' && value !== null && Object.hasOwn(value, name);
    return isThere ? JSON.stringify((value as Record<string, unknown>)[name]) : null;
  },
  json_has_key(json: unknown, key: string): boolean {
    const value = parse(json);
    return isJsonObject(value) && Object.hasOwn(value, key);
  },
  json_number: (json: unknown) => (/^\s*[-\d]/.test(String(json)) ? String(toDecimal(json)) : null),
  json_text: (json: unknown) => (/^\s*"/.test(String(json)) ? parse(json) : null),
  array_key: (array: unknown, order: ItemOrder) =>
    Buffer.from(
      `[${itemKeys(parse(array), order)
        .map((key) => (key === null ? 'b' : `a${key}\0`))
        .join('')}`,
    ),
  array_contains: (array: unknown, other: string, order: ItemOrder) =>
    sharedItems(array, other, order).every(Boolean),
  array_overlap: (array: unknown, other: string, order: ItemOrder) =>
    sharedItems(array, other, order).some(Boolean),
};
