// Every expression has a kind. It decides which operations apply, and how the result is read.
import type { Field } from '@modelsmith/core';

/**
 * The kinds of number, from the narrowest to the widest. `whole` is a 64-bit integer and `fraction` an exact
 * decimal, and both are read as JavaScript numbers. The others are read as fields of that kind are.
 */
const NUMBER = ['whole', 'fraction', 'bigInteger', 'decimal', 'float'] as const;
const ORDERED = [...NUMBER, 'text', 'uuid', 'boolean', 'date', 'time', 'dateTime', 'custom'] as const;
const SINGLE = [...ORDERED, 'json', 'binary'] as const;

/** The sets of kinds that an operation can ask for. `unknown` is the kind of a fragment that has no type. */
export const KINDS = {
  number: NUMBER,
  whole: ['whole'],
  text: ['text'],
  json: ['json'],
  dateTime: ['dateTime'],
  calendar: ['date', 'dateTime'],
  clock: ['time', 'dateTime'],
  temporal: ['date', 'time', 'dateTime'],
  ordered: ORDERED,
  sortable: [...ORDERED, 'array', 'unknown'],
  single: SINGLE,
  any: [...SINGLE, 'array', 'unknown'],
} as const;

export type KindSet = keyof typeof KINDS;
export type Kind = (typeof KINDS)['any'][number];
export type NumberKind = (typeof NUMBER)[number];

/** For two kinds of number, the kind that holds the values of both. */
export const WIDER = {
  whole: {
    whole: 'whole',
    fraction: 'fraction',
    bigInteger: 'bigInteger',
    decimal: 'decimal',
    float: 'float',
  },
  fraction: {
    whole: 'fraction',
    fraction: 'fraction',
    bigInteger: 'decimal',
    decimal: 'decimal',
    float: 'float',
  },
  bigInteger: {
    whole: 'bigInteger',
    fraction: 'decimal',
    bigInteger: 'bigInteger',
    decimal: 'decimal',
    float: 'float',
  },
  decimal: {
    whole: 'decimal',
    fraction: 'decimal',
    bigInteger: 'decimal',
    decimal: 'decimal',
    float: 'float',
  },
  float: { whole: 'float', fraction: 'float', bigInteger: 'float', decimal: 'float', float: 'float' },
} as const satisfies Record<NumberKind, Record<NumberKind, NumberKind>>;

export function isIn(set: KindSet, kind: Kind): boolean {
  return (KINDS[set] as readonly Kind[]).includes(kind);
}

export function isNumberKind(kind: Kind): kind is NumberKind {
  return isIn('number', kind);
}

export function kindOf(field: Field): Kind {
  const { valueKind } = field;
  if (valueKind === 'smallInteger' || valueKind === 'integer') return 'whole';
  return valueKind === 'string' ? 'text' : valueKind;
}
