// What every dialect does alike with the values of a statement.
import { types } from 'node:util';
import { QueryDefinitionError } from '../errors.js';

/** How a message names a parameter: `3`, or `$3` where the SQL does. */
type Position = number | string;

export function checkParameterCount({ length }: readonly unknown[], most: number): void {
  if (length <= most) return;
  throw new QueryDefinitionError(
    `A statement takes at most ${most} parameters, not ${length}. Pass a list as one array.`,
  );
}

/**
 * For a value that is neither null, text, a number nor a boolean. It gives a valid Date or bytes as they are,
 * and an array or a plain object as JSON text. It refuses all else.
 */
export function objectParameter(value: unknown, position: Position): Date | Uint8Array | string {
  if (value === undefined) throw unsendable(position, 'undefined. Pass null for NULL');
  if (typeof value !== 'object') throw unsendable(position, `a ${typeof value}. Pass a value`);
  if (types.isUint8Array(value)) return value;
  if (types.isDate(value)) {
    if (Number.isNaN(value.getTime())) throw unsendable(position, 'an invalid Date. Pass a valid one');
    return value;
  }
  // A Map, a Set or a forgotten promise would turn into {} without a word.
  const tag = tagOf(value);
  if (tag !== 'Object' && tag !== 'Array')
    throw unsendable(position, `a ${tag}. Pass text, an array or a plain object`);
  try {
    return jsonText(value);
  } catch {
    throw unsendable(position, 'an object that has no JSON form. Remove its cycles');
  }
}

/** `'Object'`, `'Map'` and so on, in any realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function jsonText(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}

export function unsendable(position: Position, fault: string): QueryDefinitionError {
  return new QueryDefinitionError(`Parameter ${position} holds ${fault}.`);
}
