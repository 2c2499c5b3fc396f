import { types } from 'node:util';
import { QueryDefinitionError } from '../../../errors.js';
import type { Parameter } from '../../driver.js';
import { MAX_PARAMETERS } from '../late/late-sql.js';
import { formatDateTime } from '../values/date-text.js';

/** An array stays one, since it may be the list of an `in`. Anywhere else the driver sends it as JSON. */
export function encodeParameters(values: readonly unknown[]): Parameter[] {
  if (values.length > MAX_PARAMETERS) {
    throw new QueryDefinitionError(
      `A statement takes at most ${MAX_PARAMETERS} parameters, not ${values.length}. Pass a list as one array.`,
    );
  }
  const encoded = new Array<Parameter>(values.length);
  for (let at = 0; at < values.length; at++) encoded[at] = encode(values[at], at + 1);
  return encoded;
}

function encode(value: unknown, position: number): Parameter {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number') {
    if (Number.isFinite(value)) return value;
    throw unsendable(position, `${value}, which MySQL cannot hold`);
  }
  if (typeof value === 'bigint') return String(value);
  if (value === undefined) throw unsendable(position, 'undefined. Pass null for NULL');
  if (typeof value !== 'object') throw unsendable(position, `a ${typeof value}. Pass a value`);
  if (Array.isArray(value))
    return Array.from(value, (item) => (isPlainObject(item) ? item : encode(item, position)));
  if (types.isDate(value)) {
    if (Number.isNaN(value.getTime())) throw unsendable(position, 'an invalid Date. Pass a valid one');
    return formatDateTime(value);
  }
  if (types.isUint8Array(value)) return value;
  // A Map, a Set or a forgotten promise would turn into {} without a word.
  if (!isPlainObject(value))
    throw unsendable(position, `a ${tagOf(value)}. Pass text, an array or a plain object`);
  try {
    return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
  } catch {
    throw unsendable(position, 'an object that has no JSON form. Remove its cycles');
  }
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && tagOf(value) === 'Object';
}

function unsendable(position: number, fault: string): QueryDefinitionError {
  return new QueryDefinitionError(`Parameter ${position} holds ${fault}.`);
}

/** Whether a statement may be too large for one packet. The server would end the connection over it. */
export function exceeds(limit: number, text: string, params: readonly Parameter[]): boolean {
  let characters = text.length;
  for (const param of params) characters += typeof param === 'string' ? param.length : bytesOf(param);
  if ((characters + params.length * 4) * 3 < limit) return false;
  return (
    Math.max(
      Buffer.byteLength(text),
      params.reduce((sum: number, param) => sum + bytesOf(param) + 4, 64),
    ) > limit
  );
}

function bytesOf(param: Parameter): number {
  if (types.isUint8Array(param)) return param.length;
  if (typeof param === 'string') return Buffer.byteLength(param);
  return Array.isArray(param) ? Buffer.byteLength(JSON.stringify(param)) : 8;
}
