// Applies the declarations of `dialect/operations.ts` to terms: checks their kinds, and finds the result's.
import type { Field } from '@modelsmith/core';
import type { KindedType } from '../dialect/expressions.js';
import { isIn, isNumberKind, type Kind, type KindSet, kindOf, WIDER } from '../dialect/kinds.js';
import { CASTS, OPERATIONS, type Operation, type OperationName } from '../dialect/operations.js';
import { computedType, fieldType, widenedType } from './computed-types.js';
import { measured } from './costs.js';
import { heldKind } from './json-schemas.js';
import { type Query, queryFault } from './query.js';
import type { OperationTerm, Term } from './term.js';

const NEEDS: Record<KindSet, string> = {
  number: 'a number',
  whole: 'a whole number',
  text: 'text',
  json: 'JSON',
  dateTime: 'a dateTime',
  calendar: 'a date or a dateTime',
  clock: 'a time or a dateTime',
  temporal: 'a date, a time or a dateTime',
  ordered: 'values that have an order',
  sortable: 'values that have an order',
  single: 'single values',
  any: 'a value',
};

/** For messages: `'title' is text`. */
export function describeKind(term: Term): string {
  if (term.type === 'column') return `'${term.column.name}' is ${term.column.field.valueKind}`;
  if (term.kind === 'unknown') return 'a fragment has no kind until typed() gives it one';
  return `this expression is ${term.kind === 'whole' ? 'integer' : term.kind}`;
}

/** Whether a term is a value taken from JSON, and not a whole column. */
export function isJsonPart(term: Term): boolean {
  return term.kind === 'json' && term.type !== 'column';
}

/** A value taken from JSON as a number, text or boolean, or NULL where it is none. Any other term stays as it is. */
export function readJsonAs(query: Query, term: Term, kind: Kind | undefined): Term {
  const reader =
    kind &&
    (isNumberKind(kind) ? 'jsonNumber' : kind === 'text' ? 'jsonText' : kind === 'boolean' && 'jsonBoolean');
  return reader && isJsonPart(term) ? operation(query, reader, [withJsonNull(term)]) : term;
}

/** A key's value with JSON's null kept apart from a missing key. */
export function withJsonNull(term: Term): Term {
  return term.type === 'operation' && term.name === 'jsonValue' ? (term.operands[0] as Term) : term;
}

/** The term, if it is of a kind in the set or can be read as one. */
export function checkKind(query: Query, given: Term, set: KindSet, call: string): Term {
  if (given.type === 'column' && given.keyless)
    throw queryFault(query, `${call} needs a field of the related model, whose key is composite.`);
  if (isIn(set, given.kind)) return given;
  const schemas = given.type === 'operation' ? given.schemas : undefined;
  const term = readJsonAs(
    query,
    given,
    set === 'number' ? 'fraction' : set === 'text' ? 'text' : heldKind(schemas),
  );
  if (isIn(set, term.kind)) return term;
  const remedy = isJsonPart(given) ? ' Say what it holds with cast().' : '';
  throw queryFault(query, `${call} needs ${NEEDS[set]}, and ${describeKind(given)}.${remedy}`);
}

/** The one type to which some terms can all be widened. */
export function commonType(query: Query, terms: readonly Term[], call: string): KindedType {
  const first = terms[0] as Term;
  let { kind } = first;
  for (const term of terms) {
    if (term.kind === 'unknown')
      throw queryFault(query, `${call} needs a value of a known kind, and ${describeKind(term)}.`);
    if (isNumberKind(kind) && isNumberKind(term.kind)) kind = WIDER[kind][term.kind];
    else if (term.kind !== kind || itemKind(term) !== itemKind(first))
      throw queryFault(
        query,
        `${call} needs values of one kind, but ${describeKind(first)} and ${describeKind(term)}.`,
      );
  }
  return isNumberKind(kind) ? computedType(query, kind) : widenedType(query, first);
}

function itemKind({ field }: Term): Kind | undefined {
  return field?.element && kindOf(field.element);
}

export function takenBy(name: OperationName, position: number): KindSet {
  const { takes }: Operation = OPERATIONS[name];
  return takes[Math.min(position, takes.length - 1)] as KindSet;
}

export function operation(
  query: Query,
  name: OperationName,
  given: readonly Term[],
  setting = '',
  call = `${name}()`,
): OperationTerm {
  const { gives } = OPERATIONS[name];
  const operands = given.map((term, at) => checkKind(query, term, takenBy(name, at), call));
  const type =
    gives === 'common'
      ? commonType(query, operands, call)
      : gives === 'first'
        ? widenedType(query, operands[0] as Term)
        : computedType(query, gives);
  return measured(query, { type: 'operation', name, operands, setting, ...type });
}

export function cast(query: Query, given: Term, field: Field): Term {
  const target = fieldType(query, field);
  const [from, to] = [given.kind, target.kind].map((kind) => (isNumberKind(kind) ? 'number' : kind)) as [
    string,
    string,
  ];
  const allowed: Readonly<Record<string, readonly string[]>> = CASTS;
  if (from !== to && from !== 'unknown' && !allowed[from]?.includes(to))
    throw queryFault(query, `cast() cannot make ${field.valueKind}, since ${describeKind(given)}.`);
  const whole = checkKind(query, given, 'any', 'cast()');
  const reader = to === 'number' ? 'jsonNumber' : to === 'boolean' ? 'jsonBoolean' : 'jsonText';
  const value = from === 'json' && to !== 'json' ? operation(query, reader, [withJsonNull(whole)]) : whole;
  // A number keeps its field's range and scale. Text is never cut, and an instant has no zone to lose.
  const type =
    target.kind === 'text' || target.kind === 'dateTime' ? computedType(query, target.kind) : target;
  const { precision, scale } = field.source.options;
  const setting = [type.codec.sqlType, field.valueKind, precision, scale].join();
  return measured(query, { type: 'operation', name: 'cast', operands: [value], setting, ...type });
}
