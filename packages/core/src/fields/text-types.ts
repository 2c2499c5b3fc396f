import * as z from 'zod';
import type { FieldOptions } from './options.js';
import type { ValueType } from './value-type.js';

// With the `u` flag, a surrogate matches only where it stands alone.
// biome-ignore lint/suspicious/noControlCharactersInRegex: NUL is what it looks for
const UNSTORABLE = /[\u0000\p{Surrogate}]/u;
export const UNSTORABLE_TEXT = 'must not hold a NUL character or half of a surrogate pair';

export function isStorableText(text: string): boolean {
  return !UNSTORABLE.test(text);
}

export function textType({ minLength, maxLength, pattern }: FieldOptions): ValueType {
  const bare = z.string('must be a string').refine(isStorableText, UNSTORABLE_TEXT);
  let limited = bare;
  if (minLength !== undefined) limited = limited.min(minLength, `must have at least ${minLength} characters`);
  if (maxLength !== undefined) limited = limited.max(maxLength, `must have at most ${maxLength} characters`);
  if (pattern !== undefined) limited = limited.regex(pattern, `must match ${pattern}`);
  return { bare, limited };
}

export function uuidType(): ValueType {
  const bare = z.guid('must be a UUID').toLowerCase();
  return { bare, limited: bare };
}

const BOOLEAN_WORDS = new Map<unknown, boolean>([
  ...['true', 'on', '1', 1].map((word) => [word, true] as const),
  ...['false', 'off', '0', 0].map((word) => [word, false] as const),
]);

export function booleanType(): ValueType {
  const bare = z.boolean('must be true or false');
  return {
    bare,
    limited: bare,
    coerce: (input) => BOOLEAN_WORDS.get(typeof input === 'string' ? input.toLowerCase() : input) ?? input,
  };
}

export function binaryType({ minLength = 0, maxLength = Infinity }: FieldOptions): ValueType {
  const bare = z.custom<Uint8Array>(isBytes, 'must be a Uint8Array');
  return {
    bare,
    limited: bare
      .refine((bytes) => bytes.length >= minLength, `must have at least ${minLength} bytes`)
      .refine((bytes) => bytes.length <= maxLength, `must have at most ${maxLength} bytes`),
    coerce: (input) => (isBytes(input) ? toBase64(input) : input),
    json: {
      schema: z.base64('must be base64'),
      read: (text: string) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0)),
      write: toBase64,
    },
  };
}

// By tag, since `instanceof` fails for a value from another realm.
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === '[object Uint8Array]';
}

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (const byte of bytes) binary += String.fromCharCode(byte);
  return btoa(binary);
}
