// The part of a dialect that turns values into parameters and literals, and what a row holds into values.
import type { Field } from '@modelsmith/core';
import type { SQL } from 'drizzle-orm';
import type { Codec, Encoded } from './codec.js';
import type { NumberKind } from './kinds.js';
import { inlineFragment } from './render.js';

/** What a lookup such as `istartswith` looks for in text. */
export interface TextSearch {
  readonly anchor: 'start' | 'end' | undefined;
  readonly ignoresCase: boolean;
}

/** One child of a nested list: its own values, printed, and then its own nested lists. */
export type NestedRow = readonly [readonly (string | null)[], ...unknown[]];

export interface Values {
  codecOf(field: Field): Codec;
  readonly computed: Readonly<Record<NumberKind, Codec>>;
  /** Any number of values as one parameter, for `Grammar.inList`. */
  list(items: readonly (Encoded | null)[], type: ValueType): unknown;
  /** The parameter of the comparisons `like` and `ilike`. No character of the text is a wildcard. */
  pattern(text: string, search: TextSearch): string;
  /** Reads what `Grammar.nestedList` selects, at any depth. */
  nestedRows(selected: unknown): readonly NestedRow[];
  /**
   * The parameter for a value that `Grammar.printed` gave and that came back in a cursor. Where the database
   * would take damaged text without an error, this gives undefined for it.
   */
  fromPrinted(text: string, type: ValueType): unknown;
  /** A value as escaped SQL, for DDL, which takes no parameters. */
  literal(value: unknown): string;
  /** A column's default that makes a version 4 UUID. */
  readonly randomUuid: string;
}

/** What is known of a value's type. A raw fragment has no field. */
export interface ValueType {
  readonly field: Field | undefined;
  readonly codec: Codec;
}

/** A declared condition or expression as SQL text. */
export function expressionText(expression: string | SQL, values: Values): string {
  return typeof expression === 'string' ? expression : inlineFragment(expression, values.literal);
}

/** A pattern for SQL's LIKE, with a backslash as its escape. */
export function likePattern(text: string, { anchor }: TextSearch): string {
  const escaped = text.replace(/[\\%_]/g, '\\$&');
  return `${anchor === 'start' ? '' : '%'}${escaped}${anchor === 'end' ? '' : '%'}`;
}

const NUMBER_KINDS: readonly unknown[] = ['smallInteger', 'integer', 'bigInteger', 'float', 'decimal'];

export function isNumber(field: Field | undefined): boolean {
  return NUMBER_KINDS.includes(field?.valueKind);
}
