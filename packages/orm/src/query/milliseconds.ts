// A column may hold microseconds, which are cut off when it is read. So that a row matches its own value, a Date
// in a filter stands for its whole millisecond:
//
//   at: date      →  at >= '…00.500' and at <= '…00.500999'
//   at__gt: date  →  at > '…00.500999'
import { types } from 'node:util';
import type { Encoded } from '../dialect/codec.js';
import { type Key, operandOf } from './filter-values.js';
import type { Lookup } from './lookups.js';
import { operation } from './operations.js';
import { Bound } from './query.js';
import type { Comparison, Condition, Term } from './term.js';

// Up to this many in a list are each looked up as a span. More are one parameter.
const MOST_SPANS = 50;

/** The last value that reads as this one. Undefined where that is the value itself. */
function lastAlike({ codec }: Term, value: unknown): Encoded | undefined {
  return types.isDate(value) && !codec.isExact?.(value) ? codec.encodeFiner?.(value, '999') : undefined;
}

function compare(term: Term, lookup: Lookup, value: unknown): Comparison {
  return { type: 'compare', term, lookup, operand: { type: 'value', bound: new Bound(value) } };
}

function span(term: Term, first: Date, last: Date): Condition {
  const end = lastAlike(term, last) ?? term.codec.encode(last);
  return { type: 'and', parts: [compare(term, 'gte', term.codec.encode(first)), compare(term, 'lte', end)] };
}

function cut({ query, term }: Key): Term {
  return operation(query, 'trunc', [term], 'milliseconds');
}

/** The comparison with a constant, where it takes more than the plain one. */
export function compareInstant(key: Key, lookup: Lookup, given: unknown): Condition | undefined {
  const { term } = key;
  if (!term.codec.encodeFiner) return undefined;
  const date = operandOf(key, given) as Date;
  const last = lastAlike(term, date);
  if (last === undefined) return undefined;
  if (lookup === 'gt' || lookup === 'lte') return compare(term, lookup, last);
  if (lookup === 'exact') return span(term, date, date);
  if (lookup !== 'ne') return undefined;
  const differs = (of: Term): Comparison => compare(of, lookup, of.codec.encode(date));
  return { ...differs(term), indexable: differs(cut(key)) };
}

/** The same for `in`. The items are neither null nor expressions. */
export function amongInstants(key: Key, given: readonly unknown[]): Condition | undefined {
  const { query, term } = key;
  if (!term.codec.encodeFiner) return undefined;
  const dates = given.map((item) => operandOf(key, item) as Date);
  const plain = dates.filter((date) => lastAlike(term, date) !== undefined);
  if (plain.length === 0) return undefined;
  const listed = (of: Term, items: readonly Date[]): Comparison =>
    compare(of, 'in', query.mapping.dialect.values.list(items.map(of.codec.encode), of));
  const exact = dates.filter((date) => lastAlike(term, date) === undefined);
  const sorted = plain.toSorted((a, b) => a.getTime() - b.getTime());
  const spans: Condition[] =
    plain.length <= MOST_SPANS
      ? plain.map((date) => span(term, date, date))
      : [
          {
            type: 'and',
            parts: [span(term, sorted[0] as Date, sorted.at(-1) as Date), listed(cut(key), plain)],
          },
        ];
  return { type: 'or', parts: exact.length > 0 ? [listed(term, exact), ...spans] : spans };
}
