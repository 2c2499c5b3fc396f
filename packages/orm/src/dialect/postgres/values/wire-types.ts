import { DatabaseError, QueryDefinitionError } from '../../../errors.js';
import { parseTimestamp } from './timestamp-text.js';

export type Decoder = (text: string) => unknown;

export const BYTEA = 17;
export const UNKNOWN = 705;
export const DATE = 1082;
export const JSON_TYPES: readonly number[] = [114, 3802];
export const JSON_ARRAY_TYPES: readonly number[] = [199, 3807];
export const TIMESTAMP_TYPES: readonly number[] = [1114, 1184];

/** By type OID, how a value's text becomes a JavaScript value. Every other type stays text. */
export const decoders: ReadonlyMap<number, Decoder> = new Map<number, Decoder>([
  [16, (text) => text === 't'],
  [BYTEA, decodeBytes],
  ...[21, 23, 700, 701].map((type): [number, Decoder] => [type, Number]),
  ...JSON_TYPES.map((type): [number, Decoder] => [type, (text) => JSON.parse(text)]),
  ...TIMESTAMP_TYPES.map((type): [number, Decoder] => [type, parseTimestamp]),
]);

/** For the type OID in `$1`, if it is an array: its elements' type, seen through domains, and delimiter. */
export const ARRAY_ELEMENT_SQL = `
  with recursive element as (
    select e.oid, e.typbasetype, e.typdelim
    from pg_catalog.pg_type e where e.typarray = $1
    union all
    select b.oid, b.typbasetype, element.typdelim
    from pg_catalog.pg_type b join element on b.oid = element.typbasetype
  )
  select oid, typdelim from element where typbasetype = 0`;

/** Its hex form must fit in a string. */
const MAX_BINARY = 250 * 2 ** 20;
const MAX_DIMENSIONS = 6;

/** Writes bytea in its hex form. */
export function encodeBytes(bytes: Uint8Array): string {
  if (bytes.length > MAX_BINARY) {
    throw new QueryDefinitionError('A binary value can have at most 250 MB. Store it in parts.', {
      reason: 'input',
    });
  }
  return `\\x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`;
}

/** Reads bytea in either of the forms that `bytea_output` allows. */
export function decodeBytes(text: string): Uint8Array {
  if (text.startsWith('\\x')) return new Uint8Array(Buffer.from(text.slice(2), 'hex'));
  const plain = text.replace(/\\(\\|[0-7]{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  );
  return new Uint8Array(Buffer.from(plain, 'latin1'));
}

const NEEDS_ESCAPE = /["\\]/;

/** One item as it stands in an array literal. */
export function arrayItem(item: string | number | boolean | null): string | number | boolean {
  if (typeof item !== 'string') return item ?? 'NULL';
  return NEEDS_ESCAPE.test(item) ? `"${item.replace(/["\\]/g, '\\$&')}"` : `"${item}"`;
}

/** Reads an array literal of any depth as Postgres prints it. */
export function decodeArray(text: string, decode: Decoder | undefined, delimiter: string): unknown[] {
  let at = text.indexOf('{');

  function next(): string {
    return text[at] ?? malformed();
  }

  function quoted(): string {
    const start = ++at;
    while (next() !== '"') at += text[at] === '\\' ? 2 : 1;
    return text.slice(start, at++).replace(/\\(.)/gs, '$1');
  }

  function bare(): string | null {
    const start = at;
    while (next() !== delimiter && text[at] !== '}') at++;
    const item = text.slice(start, at);
    return item === 'NULL' ? null : item;
  }

  function list(depth: number): unknown[] {
    if (depth > MAX_DIMENSIONS) malformed();
    const items: unknown[] = [];
    for (at++; next() !== '}'; at += text[at] === delimiter ? 1 : 0) {
      const item = text[at] === '{' ? list(depth + 1) : text[at] === '"' ? quoted() : bare();
      items.push(typeof item === 'string' && decode ? decode(item) : item);
    }
    at++;
    return items;
  }

  return at < 0 ? malformed() : list(1);
}

function malformed(): never {
  throw new DatabaseError('A value did not arrive as an array. Check that its column is of an array type.');
}

/** Applies each column's decoder, if it has one, to rows of text. */
export function decodeRows(
  rows: readonly (readonly (string | null)[])[],
  decode: readonly (Decoder | undefined)[],
): unknown[][] {
  return rows.map((row) =>
    row.map((text, index) => {
      const decoder = decode[index];
      return text === null || decoder === undefined ? text : decoder(text);
    }),
  );
}
