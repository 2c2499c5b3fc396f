import { Field } from '@modelsmith/core';
import { type DriverValueDecoder, is, noopDecoder, SQL } from 'drizzle-orm';
import { isRecord } from '../arguments.js';
import { type Codec, UNTYPED } from '../dialect/codec.js';
import { splitFragment } from '../dialect/render.js';
import type { NumberKind, ValueType } from '../dialect/values.js';
import { isPathName } from '../model/relation-field.js';
import { Aggregate, Expression } from './expressions.js';
import { LIMITS } from './limits.js';
import { familyOf } from './lookups.js';
import { crossesToMany, resolvePath } from './paths.js';
import {
  type AggregateTerm,
  Bound,
  type Named,
  type Query,
  queryFault,
  type RawTerm,
  type Term,
} from './query.js';

/** The kinds of computed numbers, from the narrowest to the widest, each with a field that no column has. */
const NUMBER_FIELDS: Record<NumberKind, Field> = {
  whole: new Field('float'),
  // Integers with a fraction, as from `avg` or `mul(0.1)`: computed exactly, and read as a number.
  fraction: new Field('float'),
  bigInteger: new Field('bigInteger'),
  decimal: new Field('decimal'),
  float: new Field('float'),
};
const WIDTHS = Object.keys(NUMBER_FIELDS) as NumberKind[];

function typeOf({ mapping }: Query, kind: NumberKind): ValueType {
  return { field: NUMBER_FIELDS[kind], codec: mapping.dialect.values.computed[kind] };
}

function wider(a: NumberKind, b: NumberKind): NumberKind {
  const [low, high] = WIDTHS.indexOf(a) < WIDTHS.indexOf(b) ? [a, b] : [b, a];
  return low === 'fraction' && high === 'bigInteger' ? 'decimal' : high;
}

function numberKind(query: Query, term: Term, use: string): NumberKind {
  const known = WIDTHS.find((kind) => NUMBER_FIELDS[kind] === term.field);
  if (known) return known;
  if (!term.field || familyOf(term.field) !== 'number') {
    const what =
      term.type === 'column' ? `'${term.column.name}' is ${term.column.field.valueKind}` : 'this is not one';
    throw queryFault(query, `${use} needs a number, and ${what}.`);
  }
  return WIDTHS.find((kind) => kind === term.field?.valueKind) ?? 'whole';
}

/** Whether a numeric term can have a fraction. */
export function isFractional({ field }: Term): boolean {
  return field !== NUMBER_FIELDS.whole && (field?.valueKind === 'float' || field?.valueKind === 'decimal');
}

export function expressionTerm(query: Query, { node }: Expression, depth = 0): Term {
  if ('path' in node) return resolvePath(query, node.path, 'F()');
  if (depth >= LIMITS.operations) throw tooLarge(query);
  const left = expressionTerm(query, node.left, depth + 1);
  const leftKind = numberKind(query, left, 'Arithmetic');
  const right =
    node.right instanceof Expression
      ? expressionTerm(query, node.right, depth + 1)
      : numberTerm(query, node.right, leftKind);
  const kind = wider(leftKind, numberKind(query, right, 'Arithmetic'));
  return withinLimit(query, { type: 'math', operator: node.operator, left, right, ...typeOf(query, kind) });
}

/** Checked at each step, since an expression that is used twice in the next doubles in size. */
function withinLimit<Checked extends Term>(query: Query, term: Checked): Checked {
  if (operationsIn(term) > LIMITS.operations) throw tooLarge(query);
  return term;
}

function operationsIn(term: Term | undefined): number {
  if (term?.type === 'math') return 1 + operationsIn(term.left) + operationsIn(term.right);
  return term?.type === 'aggregate' ? 1 + operationsIn(term.of) : 0;
}

function tooLarge(query: Query): Error {
  return queryFault(
    query,
    `An expression may hold at most ${LIMITS.operations} operations. Use a sql fragment.`,
  );
}

/** A number in an expression takes the type of what it is combined with, unless it has a fraction. */
function numberTerm(query: Query, value: unknown, beside: NumberKind): Term {
  const text = ['number', 'bigint', 'string'].includes(typeof value) ? String(value) : '';
  if (!/^[+-]?\d+(\.\d+)?(e[+-]?\d{1,3})?$/.test(text)) {
    throw queryFault(
      query,
      'Arithmetic takes a finite number, a bigint, a decimal in a string, or another F().',
    );
  }
  const isWhole = /^[+-]?\d+$/.test(text);
  const kind = isWhole ? beside : wider(beside, 'fraction');
  if (
    (kind === 'whole' || kind === 'bigInteger') &&
    (text.length > 20 || BigInt.asIntN(64, BigInt(text)) !== BigInt(text))
  ) {
    throw queryFault(query, 'Arithmetic on integers takes numbers that fit in 64 bits. Use a decimal field.');
  }
  return { type: 'number', bound: new Bound(text), ...typeOf(query, kind) };
}

function aggregateTerm(query: Query, { name, of, distinct }: Aggregate): AggregateTerm {
  if (of === undefined && name === 'count')
    return { type: 'aggregate', name, of, distinct: false, ...typeOf(query, 'whole') };
  const term = of instanceof Expression ? expressionTerm(query, of) : resolvePath(query, of, `${name}()`);
  if (term.type === 'math' && crossesToMany(term)) {
    throw queryFault(
      query,
      `${name}() cannot do arithmetic across a to-many relation. Query the related model.`,
    );
  }
  if (term.type === 'column' && term.keyless && (name !== 'count' || distinct)) {
    throw queryFault(query, `${name}() needs a field of the related model, whose key is composite.`);
  }
  return withinLimit(query, {
    type: 'aggregate',
    name,
    of: term,
    distinct,
    ...aggregateType(query, name, term),
  });
}

function aggregateType(query: Query, name: AggregateTerm['name'], term: Term): Pick<Term, 'field' | 'codec'> {
  if (name === 'count') return typeOf(query, 'whole');
  if (name === 'min' || name === 'max') {
    const family = term.field && familyOf(term.field);
    if (family === 'json' || family === 'binary')
      throw queryFault(query, `${name}() does not apply to ${family}.`);
    return { field: term.field, codec: term.codec };
  }
  const kind = numberKind(query, term, `${name}()`);
  return typeOf(query, name === 'sum' ? kind : wider(kind, 'fraction'));
}

export function rawTerm(query: Query, fragment: SQL): RawTerm {
  const split = splitFragment(fragment);
  if (!split) {
    throw queryFault(
      query,
      'A sql`…` fragment is empty, or holds undefined or a placeholder. Give it values.',
    );
  }
  const bounds = split.values.map((value) => new Bound(value));
  return { type: 'raw', texts: split.texts, bounds, field: undefined, codec: fragmentCodec(fragment) };
}

/** Honours `mapWith`, whose decoder drizzle keeps in a property that its types leave out. */
function fragmentCodec(fragment: SQL): Codec {
  const { decoder } = fragment as SQL & { decoder: DriverValueDecoder<unknown, unknown> };
  if (decoder === noopDecoder) return UNTYPED;
  return { ...UNTYPED, arrives: 'text', fromText: (value) => decoder.mapFromDriverValue(value) };
}

/** The paths of `values` or `groupBy`, each under its own spelling. */
export function namedPaths(query: Query, paths: readonly unknown[], call: string): Named[] {
  checkOutputs(query, paths.length, call);
  return paths.map((path) => {
    const term = resolvePath(query, path, call);
    if (term.type !== 'column' || !term.keyless) return { name: path as string, term };
    throw queryFault(query, `'${path}' ends at a model with a composite key. Give ${call} a field of it.`);
  });
}

function checkOutputs(query: Query, count: number, call: string): void {
  if (count > LIMITS.outputs)
    throw queryFault(query, `${call} may name at most ${LIMITS.outputs} values. Split the query.`);
}

/** The argument of `annotate` or `aggregate`. */
export function namedTerms(query: Query, given: unknown, call: string): Named[] {
  if (!isRecord(given) || Object.keys(given).length === 0) {
    throw queryFault(query, `${call} takes an object of named values, such as { total: sum('price') }.`);
  }
  checkOutputs(query, query.annotations.length + Object.keys(given).length, call);
  return Object.entries(given).map(([name, value]) => {
    if (!isPathName(name))
      throw queryFault(query, `${call} cannot use the name '${name}'. Use one like a field's.`);
    if (value instanceof Aggregate) return { name, term: aggregateTerm(query, value) };
    if (is(value, SQL)) return { name, term: rawTerm(query, value) };
    const term = value instanceof Expression ? expressionTerm(query, value) : undefined;
    if (term && !crossesToMany(term)) return { name, term };
    throw queryFault(
      query,
      `'${name}' in ${call} must be an aggregate, a sql fragment or an F() of one row.`,
    );
  });
}
