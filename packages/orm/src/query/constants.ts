import { isDate, isUint8Array } from 'node:util/types';
import { isRecord } from '../arguments.js';
import type { KindedType } from '../dialect/expressions.js';
import { isNumberKind, type NumberKind, WIDER } from '../dialect/kinds.js';
import { computedType, type PlainKind, widenedType } from './computed-types.js';
import { Bound, type Query, queryFault } from './query.js';
import type { ConstantTerm } from './term.js';

/** The kind of a constant that has nothing beside it. */
export function ownKind(value: unknown): PlainKind | undefined {
  if (typeof value === 'number') return /^-?\d+$/.test(String(value)) ? 'whole' : 'fraction';
  if (typeof value === 'bigint') return 'bigInteger';
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return 'boolean';
  if (isDate(value)) return 'dateTime';
  if (isUint8Array(value)) return 'binary';
  return isRecord(value) || Array.isArray(value) ? 'json' : undefined;
}

/** Binds a constant as a value of the type beside it. A number with a fraction widens that type. */
export function constantTerm(query: Query, value: unknown, beside: KindedType, call: string): ConstantTerm {
  const type = widenedType(query, beside);
  if (value === null) return { type: 'constant', bound: new Bound(null), ...type };
  if (isNumberKind(type.kind)) return numberTerm(query, value, type.kind, call);
  const isValue = ownKind(value) !== undefined || (type.kind === 'custom' && value !== undefined);
  const result = isValue ? type.field?.operandSchema.safeParse(value) : undefined;
  if (result?.success) return { type: 'constant', bound: new Bound(type.codec.encode(result.data)), ...type };
  const fault =
    result?.error.issues[0]?.message ??
    `cannot be ${value === undefined ? 'undefined' : `this ${typeof value}`}`;
  throw queryFault(query, `A constant in ${call} ${fault}. For a column, write F('name').`, {
    reason: 'input',
  });
}

export function plainConstant(query: Query, value: unknown, kind: PlainKind, call: string): ConstantTerm {
  return constantTerm(query, value, computedType(query, kind), call);
}

function numberTerm(query: Query, value: unknown, beside: NumberKind, call: string): ConstantTerm {
  const text = ['number', 'bigint', 'string'].includes(typeof value) ? String(value) : '';
  if (!/^[+-]?\d+(\.\d+)?(e[+-]?\d{1,3})?$/.test(text))
    throw queryFault(
      query,
      `${call} takes a finite number, a bigint, a decimal in a string, or an expression.`,
      { reason: 'input' },
    );
  const kind = /^[+-]?\d+$/.test(text) ? beside : WIDER[beside].fraction;
  if (
    (kind === 'whole' || kind === 'bigInteger') &&
    (text.length > 20 || BigInt.asIntN(64, BigInt(text)) !== BigInt(text))
  )
    throw queryFault(query, 'Arithmetic on integers takes numbers that fit in 64 bits. Use a decimal field.');
  return { type: 'constant', bound: new Bound(text), ...computedType(query, kind) };
}
