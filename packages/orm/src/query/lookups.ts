import type { Field } from '@modelsmith/core';
import type { TextOperator, ValueOperator } from '../dialect/grammar.js';
import { isNumber, type TextSearch } from '../dialect/values.js';

/** Kinds whose values can be compared with each other. */
export type Family = 'number' | 'text' | Field['valueKind'];

export function familyOf(field: Field): Family {
  if (isNumber(field)) return 'number';
  const { valueKind } = field;
  return valueKind === 'string' ? 'text' : valueKind;
}

const TEXT: readonly Family[] = ['text', 'uuid'];
const ORDERED: readonly Family[] = [
  'number',
  ...TEXT,
  'dateTime',
  'date',
  'time',
  'boolean',
  'binary',
  'custom',
];

/**
 * Each lookup, and the families that it applies to. Undefined stands for all. After a JSON field any other last
 * step is a key, so a name added here would change what existing paths mean.
 */
export const LOOKUPS = {
  exact: undefined,
  ne: undefined,
  isnull: undefined,
  in: [...ORDERED, 'json'],
  gt: ORDERED,
  gte: ORDERED,
  lt: ORDERED,
  lte: ORDERED,
  range: ORDERED,
  iexact: TEXT,
  contains: [...TEXT, 'array', 'json'],
  icontains: TEXT,
  startswith: TEXT,
  istartswith: TEXT,
  endswith: TEXT,
  iendswith: TEXT,
  regex: TEXT,
  overlap: ['array'],
  hasKey: ['json'],
  search: ['text'],
} as const satisfies Record<string, readonly Family[] | undefined>;

export type LookupName = keyof typeof LOOKUPS;

/** The lookups that suit a field. A raw fragment has no field, and takes any. */
export function lookupsFor(field: Field | undefined): string[] {
  return Object.entries<readonly Family[] | undefined>(LOOKUPS)
    .filter(([, families]) => !field || !families || families.includes(familyOf(field)))
    .map(([name]) => name);
}

/** What remains of the lookups once their values are read: `range` is two comparisons, and so on. */
export type Lookup = ValueOperator | TextOperator | 'in';

/** The lookups that become the comparison `like` or `ilike`. */
export const TEXT_SEARCHES = {
  contains: { anchor: undefined, ignoresCase: false },
  icontains: { anchor: undefined, ignoresCase: true },
  startswith: { anchor: 'start', ignoresCase: false },
  istartswith: { anchor: 'start', ignoresCase: true },
  endswith: { anchor: 'end', ignoresCase: false },
  iendswith: { anchor: 'end', ignoresCase: true },
} as const satisfies Partial<Record<LookupName, TextSearch>>;
