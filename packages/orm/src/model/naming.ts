// The names derived here end up in users' databases, so none of these rules may ever change.
import { createHash } from 'node:crypto';

const MAX_IDENTIFIER_BYTES = 63;
const HASH_LENGTH = 8;

// A capital starts a word, unless it follows an underscore or is inside an acronym. The types say the same.
const WORD_START = /(?<=[^\p{Lu}_])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;

/** `HTTPLog` gives `http_log`, and `sha256Sum` gives `sha256_sum`. */
export function snakeCase(name: string): string {
  return name.split(WORD_START).join('_').toLowerCase();
}

/** `HTTPLog` gives `httpLog`: the first word, as `snakeCase` finds it, goes to lower case. */
export function camelCase(name: string): string {
  const [first = '', ...rest] = name.split(WORD_START);
  return first.toLowerCase() + rest.join('');
}

/** The default name of a model's table, before it is shortened. */
export function tableNameOf(model: string): string {
  return plural(snakeCase(model));
}

/** `coOwners` and `co_owners` give `CoOwners`. */
export function pascalCase(name: string): string {
  return name.replace(/(?:^_*|_+)(.)/gu, (_, letter: string) => letter.toUpperCase());
}

export function plural(word: string): string {
  if (/(s|x|z|ch|sh)$/.test(word)) return `${word}es`;
  return /[b-df-hj-np-tv-z]y$/.test(word) ? `${word.slice(0, -1)}ies` : `${word}s`;
}

/** Fits a generated name into 63 bytes. The hash keeps two long names with the same start apart. */
export function shorten(name: string): string {
  if (Buffer.byteLength(name) <= MAX_IDENTIFIER_BYTES) return name;
  const letters = [...name];
  while (Buffer.byteLength(letters.join('')) > MAX_IDENTIFIER_BYTES - HASH_LENGTH - 1) letters.pop();
  return `${letters.join('')}_${hashOf(name)}`;
}

export function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, HASH_LENGTH);
}

/** Why a declared name cannot be an identifier, as words that follow it. */
export function identifierFault(name: unknown): string | undefined {
  if (typeof name !== 'string' || name === '' || name.includes('\0')) return 'must be a name in a string.';
  if (Buffer.byteLength(name) <= MAX_IDENTIFIER_BYTES) return undefined;
  return `'${name}' is over ${MAX_IDENTIFIER_BYTES} bytes, where Postgres would cut it. Shorten it.`;
}
