import { type SQL, sql } from 'drizzle-orm';
import type { AggregateCall, Operand } from '../../expressions.js';
import { clause } from '../../render.js';
import { isDecimal, isNative, NO_PLACES, native, placesOf, quotient, withPlaces } from '../forms/decimals.js';
import { comparable, exactText, jsonList, printed, unlessNull } from '../forms/forms.js';
import { refusal } from '../syntax/refusals.js';

export function aggregate(call: AggregateCall): SQL {
  const { name, of, distinct, where, over, result } = call;
  // There is no FILTER, but every aggregate passes over NULL.
  const kept = (value: SQL): SQL => (where ? sql`case when ${where} then ${value} end` : value);
  const apply = (callee: string, value: SQL): SQL =>
    sql`${sql.raw(`${callee}(${distinct ? 'distinct ' : ''}`)}${kept(value)})${over ?? sql.empty()}`;
  if (!of) return apply(name, sql.raw(where ? '1' : '*'));
  if (name === 'collect') {
    if (over) throw refusal('collectWindow');
    return jsonList(
      sql`${sql.raw(distinct ? 'distinct ' : '')}${kept(item(of))}${clause('order by', call.order)}`,
    );
  }
  if (of.kind === 'array' && name !== 'count') throw refusal('arrayOrder');

  const value = comparable(of);
  if (name === 'count' || !isDecimal(result)) return apply(name, value);
  const decimal = (total: SQL): SQL =>
    isNative(of) ? native(total, groupPlaces(of, apply)) : withPlaces(total, apply('max', placesOf(of)));
  if (name !== 'avg') return decimal(apply(name, value));
  const count = native(apply('count', value), NO_PLACES);
  const operand = (number: SQL): Operand => ({ ...result, sql: number, origin: 'computed' });
  return quotient(operand(decimal(apply('sum', value))), operand(count), sql`nullif(${count}, 0)`);
}

/** The places of a native decimal are the same in every row, but their SQL may name a column. */
function groupPlaces(of: Operand, apply: (callee: string, value: SQL) => SQL): SQL {
  return of.origin === 'column' || !isDecimal(of) ? placesOf(of) : apply('max', placesOf(of));
}

/** One value as an array's codec writes it. */
function item(value: Operand): SQL {
  const text = printed(value.sql, value);
  const json =
    value.kind === 'boolean'
      ? sql`if(${value.sql}, 'true', 'false')`
      : value.kind === 'whole'
        ? text
        : exactText(sql`json_quote(${text})`);
  return unlessNull(value.sql, json, sql.raw("'null'"));
}
