import { types } from 'node:util';
import { QueryDefinitionError } from '../../../errors.js';
import { MAX_PARAMETERS } from '../../fragment-size.js';
import { checkParameterCount, jsonText, objectParameter, unsendable } from '../../parameters.js';
import { formatTimestamp } from './timestamp-text.js';
import { arrayItem, encodeBytes } from './wire-types.js';

/** As JSON an array may be as deep as any JSON value. */
const MAX_DEPTH = 100;
/** The server hangs up on a message of 1 GB. */
const MAX_BYTES = 1e9;

/** An array has two text forms, and only the type that the server infers tells which is meant. */
export class ArrayParameter {
  readonly #items: readonly unknown[];
  readonly #literal: string;

  constructor(items: readonly unknown[], position: number) {
    this.#items = items;
    this.#literal = arrayLiteral(items, position, 1);
  }

  asJson(): string {
    return jsonText(this.#items);
  }

  toString(): string {
    return this.#literal;
  }
}

/** A parameter whose `String(…)` is its Postgres text form. */
export type Parameter = string | number | null | ArrayParameter;

/** Brings values into the one form that both drivers send. */
export function encodeParameters(values: readonly unknown[]): Parameter[] {
  checkParameterCount(values, MAX_PARAMETERS);
  const encoded = new Array<Parameter>(values.length);
  let characters = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    encoded[index] = Array.isArray(value) ? new ArrayParameter(value, index + 1) : scalar(value, index + 1);
    if (typeof value === 'string' || typeof value === 'object') characters += String(encoded[index]).length;
  }
  // No character takes more than three bytes.
  if (
    characters * 3 > MAX_BYTES &&
    encoded.reduce<number>((sum, each) => sum + Buffer.byteLength(String(each)), 0) > MAX_BYTES
  ) {
    throw new QueryDefinitionError("A statement's values can come to at most 1 GB. Store them in parts.");
  }
  return encoded;
}

function scalar(value: unknown, position: number): string | number | null {
  if (typeof value === 'string' || value === null) return value;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : value;
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  const object = objectParameter(value, `$${position}`);
  if (typeof object === 'string') return object;
  return types.isDate(object) ? formatTimestamp(object) : encodeBytes(object);
}

function arrayLiteral(items: readonly unknown[], position: number, depth: number): string {
  if (depth > MAX_DEPTH)
    throw unsendable(`$${position}`, `an array that is more than ${MAX_DEPTH} deep, or holds itself`);
  const texts = Array.from(items, (item) =>
    Array.isArray(item) ? arrayLiteral(item, position, depth + 1) : arrayItem(scalar(item, position)),
  );
  return `{${texts.join(',')}}`;
}
