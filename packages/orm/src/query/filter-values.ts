// Checks the constant that a filter key is compared with, and encodes it.
import { isPromise } from 'node:util/types';
import type { Field } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import type { Encoded } from '../dialect/codec.js';
import { findMapping } from '../model/mapping.js';
import { identify, Reference } from '../model/reference.js';
import { type Query, queryFault, queryOf } from './query.js';
import type { Term } from './term.js';

/** One key of a filter while its value is read. */
export interface Key {
  readonly query: Query;
  readonly text: string;
  readonly term: Term;
}

export function encode(key: Key, value: unknown): Encoded {
  const operand = operandOf(key, value);
  // The driver encodes what is compared with a raw fragment.
  return key.term.field ? key.term.codec.encode(operand) : (operand as Encoded);
}

/** A value of the term's kind, from its text or from the instance that it is the key of. */
export function operandOf(key: Key, value: unknown): unknown {
  const { term } = key;
  if (value === undefined || value === null)
    throw (value === null ? badValue : fault)(key, `cannot take ${value}. To look for NULL, use __isnull`);
  if (!term.field) {
    if (is(value, SQL) || queryOf(value)) throw fault(key, 'needs a plain value');
    return value;
  }
  const identified =
    term.type === 'column' && term.entity
      ? identify(term.entity.mapping, value, term.entity.columns)
      : undefined;
  if (identified && identified.key === undefined) throw fault(key, 'was given an instance that is not saved');
  return checked(key, term.field, identified ? identified.key : value);
}

export function checked(key: Key, field: Field, value: unknown): unknown {
  let message: string | undefined;
  try {
    const result = field.operandSchema.safeParse(value);
    if (result.success) return result.data;
    message = result.error.issues[0]?.message;
  } catch (error) {
    // Zod throws at a promise, where it reports any other wrong value.
    if (!isPromise(value)) throw error;
  }
  const mistake = likelyMistake(key, value);
  throw mistake ? fault(key, mistake) : badValue(key, message ?? 'has a wrong value');
}

function likelyMistake({ term }: Key, value: unknown): string | undefined {
  if (isPromise(value)) return 'was given a promise. Await it first';
  const entity = term.type === 'column' ? term.entity?.mapping : undefined;
  if (!entity || typeof value !== 'object' || value === null) return undefined;
  const other = findMapping(value.constructor) ?? Reference.targetOf(value);
  return other && `needs an instance or a key of ${entity.name}, but was given one of ${other.name}`;
}

export function fault({ query, text }: Key, message: string): Error {
  return queryFault(query, `'${text}' ${message}.`, { path: text });
}

/** A value does not fit its field. */
export function badValue({ query, text }: Key, message: string): Error {
  return queryFault(query, `'${text}' ${message}.`, { path: text, reason: 'input' });
}
