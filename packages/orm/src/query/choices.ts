// A column with `choices` may be a database enum, which refuses even to be compared with any other text. It may
// also be plain text that still holds an old choice. So such a value is compared with the column as text.
import type { Key } from './filter-values.js';
import { operation } from './operations.js';

/** The key to compare with these values: as it is, or with its column read as text. */
export function acceptingAnyText(key: Key, given: unknown): Key {
  const { query, term } = key;
  const item = term.type === 'column' ? (term.field?.source.element ?? term.field) : undefined;
  const choices = item && (item.options.choices ?? item.source.options.choices);
  if (!choices || (item.valueKind !== 'string' && item.valueKind !== 'text')) return key;
  const isOutside = [given].flat(2).some((value) => typeof value === 'string' && !choices.includes(value));
  // An operation computes in its operands' kind, which for an enum is text.
  return isOutside ? { ...key, term: operation(query, 'orElse', [term, term]) } : key;
}
