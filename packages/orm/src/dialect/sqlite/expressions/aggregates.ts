import { type SQL, sql } from 'drizzle-orm';
import type { AggregateCall, Operand } from '../../expressions.js';
import { clause } from '../../render.js';
import { call } from '../functions/index.js';
import { storageOf, traitsOf } from '../values/storage.js';
import { asDecimal, comparable, convert, forJson } from './forms.js';

/** Up to here, nine million of a column's largest values have a sum that fits in 64 bits. */
const MAX_SUMMED_DIGITS = 12;

/** Calls one of SQLite's own aggregate functions, with the clauses of the call that is being spelled. */
type Apply = (callee: string, value: SQL) => SQL;

export function aggregate({ name, of, distinct, where, order, over, result }: AggregateCall): SQL {
  const filter = where ? sql` filter (where ${where})` : sql.empty();
  const apply: Apply = (callee, value) =>
    sql`${sql.raw(`${callee}(${distinct ? 'distinct ' : ''}`)}${value}${clause('order by', order)})${filter}${over ?? sql.empty()}`;
  if (!of) return apply(name, sql.raw('*'));
  if (name === 'count') return apply(name, distinct ? comparable(of) : of.sql);
  if (name === 'collect')
    return apply('json_group_array', storageOf(of) === 'json' ? sql`json(${of.sql})` : forJson(of.sql, of));
  if (name === 'min' || name === 'max') return convert({ ...of, sql: extreme(name, of, apply) }, result);
  if (of.kind === 'float') return call('finite', apply(name, of.sql));

  const sum = nativeSum(of, apply);
  if (sum) return name === 'sum' ? sum : call('decimal_div', sum, apply('count', of.sql));
  const total = name === 'avg' ? 'decimal_avg' : of.kind === 'bigInteger' ? 'integer_sum' : 'decimal_sum';
  return call(total, apply('group_concat', asDecimal(of)), Number(distinct));
}

/** An exact sum that SQLite can do itself. A narrow decimal is counted in its smallest unit, such as cents. */
function nativeSum(of: Operand, apply: Apply): SQL | undefined {
  if (of.kind === 'whole') return apply('sum', of.sql);
  const { storage, precision = Number.POSITIVE_INFINITY, scale = 0 } = traitsOf(of);
  if (storage !== 'realDecimal' || precision > MAX_SUMMED_DIGITS) return undefined;
  const units = sql`cast(round(${of.sql} * ${sql.raw(String(10 ** scale))}) as integer)`;
  return call('decimal_of_units', apply('sum', units), scale);
}

function extreme(name: string, of: Operand, apply: Apply): SQL {
  const key = comparable(of);
  if (key === of.sql || storageOf(of) === 'integer') return apply(name, of.sql);
  if (storageOf(of) === 'looseInstant') return apply(name, key);
  return call('unranked', apply(name, call('ranked', key, of.sql)));
}
