// SQLite's own `lower` and `upper` know only ASCII, and it has no regular expressions.
import { DatabaseError } from '../../../errors.js';

const ASCII = /^[\0-\x7f]*$/;

/** Each character alone and into one character, as Postgres does it: no final sigma, and ß stays. */
function eachCharacter(change: (text: string) => string): (text: unknown) => string {
  return (value) => {
    const text = String(value);
    if (ASCII.test(text)) return change(text);
    let changed = '';
    for (const character of text) {
      const other = change(character);
      changed += other.length === character.length ? other : other === 'i\u0307' ? 'i' : character;
    }
    return changed;
  };
}

/** Keeps the last result, since a statement passes the same operand for every row. */
export function rememberLast<T>(compute: (text: string) => T): (text: string) => T {
  let last: { readonly text: string; readonly result: T } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, result: compute(text) };
    return last.result;
  };
}

const compile = rememberLast((pattern) => {
  try {
    return new RegExp(pattern, 'su');
  } catch {
    throw new DatabaseError(
      "The regular expression is not valid. On SQLite it has JavaScript's syntax, with the flags s and u.",
      { code: '2201B' },
    );
  }
});

export const textFunctions = {
  lower: eachCharacter((text) => text.toLowerCase()),
  upper: eachCharacter((text) => text.toUpperCase()),
  matches: (text: unknown, pattern: string) => compile(pattern).test(String(text)),
  ends_with: (text: unknown, end: unknown) => String(text).endsWith(String(end)),
  slice: (text: unknown, start: bigint, end?: bigint) =>
    [...String(text)].slice(Number(start), end === undefined ? undefined : Number(end)).join(''),
};
