import type { Field } from '@modelsmith/core';
import type { ColumnType, ColumnUse } from '../../schema.js';
import { codecOf } from '../values/codecs.js';

/** A key cannot be a `longtext`. */
const KEY_TEXT = 'varchar(255)';

export function columnType(field: Field, use?: ColumnUse): ColumnType {
  const { options, valueKind } = field.source;
  const own = field.options.sqlType ?? options.sqlType;
  if (own !== undefined) return { type: own };
  if (valueKind === 'dateTime') return { type: `datetime(${options.precision ?? 3})` };
  const { sqlType } = codecOf(field);
  const isUnboundedKey = use?.isKey && options.maxLength === undefined;
  if (isUnboundedKey && valueKind === 'binary') return { type: 'varbinary(255)' };
  return { type: isUnboundedKey && (valueKind === 'string' || valueKind === 'text') ? KEY_TEXT : sqlType };
}

export interface ParsedType {
  /** The type's first word, under one name for all its spellings. */
  readonly base: string;
  readonly sizes: readonly number[];
  readonly unsigned: boolean;
}

const ALIASES: Readonly<Record<string, string>> = {
  integer: 'int',
  numeric: 'decimal',
  dec: 'decimal',
  real: 'double',
  character: 'char',
  nchar: 'char',
  nvarchar: 'varchar',
};

export function parseType(type: string): ParsedType {
  const text = type
    .trim()
    .toLowerCase()
    .replace(/^bool(ean)?\b/, 'tinyint(1)')
    .replace(/^char(acter)? varying/, 'varchar');
  const [, word = '', sizes] = /^(\w*)\s*(?:\(([\d\s,]+)\))?/.exec(text) ?? [];
  return {
    base: Object.hasOwn(ALIASES, word) ? (ALIASES[word] as string) : word,
    sizes: sizes?.split(',').map(Number) ?? [],
    unsigned: /^[^']*\bunsigned\b/.test(text),
  };
}

/** The bytes of each integer type. */
export const INTEGER_BYTES: ReadonlyMap<string, number> = new Map(
  Object.entries({ tinyint: 1, smallint: 2, mediumint: 3, int: 4, bigint: 8 }),
);

export function isText({ base }: ParsedType): boolean {
  return /^(var)?char$|text$|^enum$|^set$/.test(base);
}

export function isBytes({ base }: ParsedType): boolean {
  return /binary$|blob$/.test(base);
}

/** Whether values are kept outside their row. Such a column is indexed by a prefix, and its default is an expression. */
export function isLarge({ base }: ParsedType): boolean {
  return /text$|blob$|^json$/.test(base);
}
