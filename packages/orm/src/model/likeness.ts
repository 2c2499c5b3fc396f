// Only the database knows which values are equal: in a `citext` column 'Kim' is 'kim', in a `char(4)` 'ab' is
// 'ab  ', and under MySQL's collations 'Håbo' is 'Habo'. A model does not say which kind of column it has.
//
// A likeness is coarser than all of these. Values whose likenesses differ are different everywhere. Values that
// share one may or may not be equal, so they are sent in separate statements, and the database decides.
import type { Encoded } from '../dialect/codec.js';
import type { Column } from './column.js';

const NOT_ASCII = /[^ -~]/;

export function likeness({ field }: Column, value: Encoded | null): Encoded | null {
  if (typeof value !== 'string') return value;
  switch (field.valueKind) {
    case 'string':
    case 'text':
    case 'uuid':
      return foldText(value);
    case 'custom':
      return foldCustom(field.source.options.sqlType ?? '', value);
    case 'decimal':
      return foldDecimal(value);
    default:
      return value;
  }
}

/** One likeness for the values of several columns. */
export function jointLikeness(parts: readonly (Encoded | null)[]): Encoded | null {
  return parts.length === 1 ? (parts[0] as Encoded | null) : JSON.stringify(parts);
}

/**
 * Rare collations also ignore punctuation or leading zeros. To keep all such keys in separate statements would
 * cost everyone, so this only tells whether a key that found nothing is worth asking for again.
 */
export function looseLikeness(text: string): string {
  return foldText(text).replace(/[\p{P}\s0]/gu, '');
}

function foldCustom(sqlType: string, text: string): string {
  // Equal values of these need not look alike at all, as '1 day' and '24:00:00' do not.
  if (/^\s*(?:interval|jsonb)\b/i.test(sqlType)) return '';
  return /^\s*(?:numeric|decimal)\b/i.test(sqlType) ? foldDecimal(text) : foldText(text);
}

function foldText(text: string): string {
  const plain = NOT_ASCII.test(text) ? text.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase() : text;
  return plain.toLowerCase().trimEnd();
}

function foldDecimal(digits: string): string {
  let end = digits.length;
  if (digits.includes('.')) while (digits[end - 1] === '0') end--;
  return digits.slice(0, digits[end - 1] === '.' ? end - 1 : end);
}
