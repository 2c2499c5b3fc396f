import * as z from 'zod';
import { host } from '../host.js';
import type { FieldOptions } from './options.js';
import type { ValueType } from './value-type.js';

// With the `u` flag, a surrogate matches only where it stands alone.
const LONE_SURROGATE = /\p{Surrogate}/u;
export const UNSTORABLE_TEXT = 'must not hold a NUL character or half of a surrogate pair';

export function isStorableText(text: string): boolean {
  return !text.includes('\0') && !LONE_SURROGATE.test(text);
}

export function textType({ minLength, maxLength, pattern }: FieldOptions): ValueType {
  const bare = z.string('must be a string').refine(isStorableText, UNSTORABLE_TEXT);
  let limited = bare;
  if (minLength !== undefined) limited = limited.min(minLength, `must have at least ${minLength} characters`);
  if (maxLength !== undefined) {
    // It ends the check, so that a pattern never runs on text of any length.
    limited = limited.max(maxLength, { error: `must have at most ${maxLength} characters`, abort: true });
  }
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
    coerce: (input) => (isTickedPair(input) ? true : (readBoolean(input) ?? input)),
  };
}

function readBoolean(input: unknown): boolean | undefined {
  return BOOLEAN_WORDS.get(typeof input === 'string' ? input.toLowerCase() : input);
}

// An unticked box sends nothing, so forms put a hidden 'false' before it. Ticked, it sends both.
function isTickedPair(input: unknown): boolean {
  if (!Array.isArray(input) || input.length !== 2 || typeof input[0] !== 'string') return false;
  return readBoolean(input[0]) === false && readBoolean(input[1]) === true;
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
      read: fromBase64,
      write: toBase64,
    },
  };
}

// By tag, since `instanceof` fails for a value from another realm.
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === '[object Uint8Array]';
}

// Few enough to pass as arguments.
const CHUNK = 8192;

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let start = 0; start < bytes.length; start += CHUNK) {
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + CHUNK));
  }
  return host.btoa(binary);
}

function fromBase64(text: string): Uint8Array {
  const binary = host.atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
