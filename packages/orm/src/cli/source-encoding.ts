import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { shortName } from './place.js';

const COMMENT_BEFORE = /^\s*(?:\/\/|\/\*|\*)|\s\/\/\s[^'"`]*$/;

/**
 * Why a module cannot be read as Node reads it, which is as UTF-8. Text in a code page loads without a word,
 * with a wrong sign for each letter outside ASCII. In a comment that does no harm.
 */
export function encodingFault(path: string): string | undefined {
  const bytes = readFileSync(path);
  const advice = 'Save it as UTF-8.';
  // Source starts with ASCII or a byte-order mark, so a wider encoding has a zero among its first bytes.
  if (bytes.subarray(0, 4).includes(0)) {
    const isUtf32 = bytes.subarray(0, 4).includes('\0\0');
    return `${shortName(path)} is saved as ${isUtf32 ? 'UTF-32' : 'UTF-16'}. ${advice}`;
  }
  if (isUtf8(bytes)) return undefined;
  const line = bytes
    .toString()
    .split('\n')
    .findIndex(
      (text) => text.includes('\ufffd') && !COMMENT_BEFORE.test(text.slice(0, text.indexOf('\ufffd'))),
    );
  if (line < 0) return undefined;
  return `${shortName(path)}:${line + 1}: This is not UTF-8, but a code page such as Windows-1252. ${advice}`;
}
