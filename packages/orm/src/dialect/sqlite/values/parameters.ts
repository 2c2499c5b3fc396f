import { types } from 'node:util';
import { DatabaseError, QueryDefinitionError } from '../../../errors.js';
import { canonicalJson } from '../../json.js';
import { storedInstant } from './instants.js';

export type SqliteValue = string | number | bigint | Uint8Array | null;

/** Brings values into the forms that both drivers bind alike. */
export function encodeParameters(values: readonly unknown[]): SqliteValue[] {
  return values.map(encode);
}

function encode(value: unknown, index: number): SqliteValue {
  switch (typeof value) {
    case 'string':
      // One of the drivers would cut the text there.
      if (value.includes('\0'))
        throw new DatabaseError('Text cannot hold a NUL character.', { code: '22021' });
      return value;
    case 'number':
      if (Number.isNaN(value)) throw refusal(index, 'NaN, which SQLite would store as NULL');
      // One of the drivers would bind a whole number as a REAL, which as text is '1.0'.
      return Number.isSafeInteger(value) ? BigInt(value) : value;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : String(value);
    case 'boolean':
      return value ? 1n : 0n;
    case 'object':
      return value === null || types.isUint8Array(value) ? value : objectText(value, index);
    default:
      throw refusal(
        index,
        value === undefined ? 'undefined. Pass null for NULL' : `a ${typeof value}. Pass a value`,
      );
  }
}

function objectText(value: object, index: number): SqliteValue {
  if (types.isDate(value)) {
    if (Number.isNaN(value.getTime())) throw refusal(index, 'an invalid Date. Pass a valid one');
    return storedInstant(value, 'iso');
  }
  // A Map, a Set or a forgotten promise would turn into {} without a word.
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind !== 'Object' && kind !== 'Array')
    throw refusal(index, `a ${kind}. Pass text, an array or a plain object`);
  try {
    // As a json field stores it, so that the two can be compared.
    return canonicalJson(
      JSON.parse(
        JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
      ),
    );
  } catch {
    throw refusal(index, 'an object that has no JSON form. Remove its cycles');
  }
}

function refusal(index: number, fault: string): QueryDefinitionError {
  return new QueryDefinitionError(`Parameter ${index + 1} holds ${fault}.`);
}
