import { types } from 'node:util';
import type { Parameter } from '../../driver.js';
import { checkParameterCount, objectParameter, tagOf, unsendable } from '../../parameters.js';
import { MAX_PARAMETERS } from '../late/late-sql.js';
import { formatDateTime } from '../values/date-text.js';

/** An array stays one, since it may be the list of an `in`. Anywhere else the driver sends it as JSON. */
export function encodeParameters(values: readonly unknown[]): Parameter[] {
  checkParameterCount(values, MAX_PARAMETERS);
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
  if (Array.isArray(value))
    return Array.from(value, (item) => (tagOf(item) === 'Object' ? item : encode(item, position)));
  const object = objectParameter(value, position);
  return types.isDate(object) ? formatDateTime(object) : object;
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
