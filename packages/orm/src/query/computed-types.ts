// The type that a computed value of each kind has: the field that checks what it is compared with, and its codec.
import { Field } from '@modelsmith/core';
import type { Dialect } from '../dialect/dialect.js';
import type { KindedType } from '../dialect/expressions.js';
import { isNumberKind, type Kind, kindOf } from '../dialect/kinds.js';
import type { Query } from './query.js';

/** Every kind that says all there is to know of a type. */
export type PlainKind = Exclude<Kind, 'array' | 'custom' | 'unknown'>;

export function isPlainKind(kind: Kind): kind is PlainKind {
  return kind !== 'array' && kind !== 'custom' && kind !== 'unknown';
}

const known = new WeakMap<Dialect, Map<Kind, KindedType>>();

export function computedType({ mapping: { dialect } }: Query, kind: PlainKind): KindedType {
  const types = known.get(dialect) ?? new Map<Kind, KindedType>();
  let type = types.get(kind);
  if (!type) {
    // A count may be compared with any number, so its field is a float's.
    const field = new Field(kind === 'whole' || kind === 'fraction' ? 'float' : kind);
    type = {
      kind,
      field,
      codec: isNumberKind(kind) ? dialect.values.computed[kind] : dialect.values.codecOf(field),
    };
    known.set(dialect, types.set(kind, type));
  }
  return type;
}

/** Only the type of a term or a column. */
export function typeOf({ kind, field, codec }: KindedType): KindedType {
  return { kind, field, codec };
}

/** The type of a value that is computed from one of this type, and is no longer bound by its column's limits. */
export function widenedType(query: Query, type: KindedType): KindedType {
  return isPlainKind(type.kind) ? computedType(query, type.kind) : typeOf(type);
}

export function fieldType(query: Query, field: Field): KindedType {
  return { kind: kindOf(field), field, codec: query.mapping.dialect.values.codecOf(field) };
}
