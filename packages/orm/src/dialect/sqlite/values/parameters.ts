import { types } from 'node:util';
import { DatabaseError } from '../../../errors.js';
import { canonicalJson } from '../../json.js';
import { objectParameter, unsendable } from '../../parameters.js';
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
      if (Number.isNaN(value)) throw unsendable(index + 1, 'NaN, which SQLite would store as NULL');
      // One of the drivers would bind a whole number as a REAL, which as text is '1.0'.
      return Number.isSafeInteger(value) ? BigInt(value) : value;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : String(value);
    case 'boolean':
      return value ? 1n : 0n;
    default:
      return value === null ? null : encodeObject(objectParameter(value, index + 1));
  }
}

function encodeObject(object: Date | Uint8Array | string): SqliteValue {
  // As a json field stores it, so that the two can be compared.
  if (typeof object === 'string') return canonicalJson(JSON.parse(object));
  return types.isDate(object) ? storedInstant(object, 'iso') : object;
}
