import type { Field } from '@modelsmith/core';

/** Kinds whose values can be compared with each other. */
export type Family = 'number' | 'text' | Field['valueKind'];

export function familyOf({ valueKind }: Field): Family {
  if (['smallInteger', 'integer', 'bigInteger', 'float', 'decimal'].includes(valueKind)) return 'number';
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

/** Each lookup, and the families that it applies to. Undefined stands for all. */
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
} as const satisfies Record<string, readonly Family[] | undefined>;

export type LookupName = keyof typeof LOOKUPS;

/** The lookups that suit a field. A raw fragment has no field, and takes any. */
export function lookupsFor(field: Field | undefined): string[] {
  return Object.entries<readonly Family[] | undefined>(LOOKUPS)
    .filter(([, families]) => !field || !families || families.includes(familyOf(field)))
    .map(([name]) => name);
}

/** What remains of the lookups once their values are read: `range` is two comparisons, and so on. */
export type Lookup =
  | 'exact'
  | 'ne'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'in'
  | 'iexact'
  | 'like'
  | 'ilike'
  | 'regex'
  | 'contains'
  | 'overlap';

/** The lookups that become a LIKE: which one, and the wildcards before and after the text. */
export const PATTERNS: Partial<Record<LookupName, readonly [Lookup, string, string]>> = {
  contains: ['like', '%', '%'],
  icontains: ['ilike', '%', '%'],
  startswith: ['like', '', '%'],
  istartswith: ['ilike', '', '%'],
  endswith: ['like', '%', ''],
  iendswith: ['ilike', '%', ''],
};
