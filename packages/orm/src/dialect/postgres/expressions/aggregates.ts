import { type SQL, sql } from 'drizzle-orm';
import type { AggregateCall } from '../../expressions.js';
import { clause } from '../../render.js';
import { as } from './types.js';

export function aggregate({ name, of, distinct, where, order, over, result }: AggregateCall): SQL {
  const filter = where ? sql` filter (where ${where})` : sql.empty();
  const call = (callee: string, value: SQL): SQL =>
    sql`${sql.raw(`${callee}(${distinct ? 'distinct ' : ''}`)}${value}${clause('order by', order)})${filter}${over ?? sql.empty()}`;
  if (!of) return call(name, sql.raw('*'));
  if (name === 'collect') return sql`coalesce(${call('array_agg', of.sql)}, '{}')`;
  if (name === 'avg') return as(sql`(${call(name, of.sql)})`, result);
  // Postgres has no min or max of these two. A UUID sorts as its text does.
  if (result.kind === 'boolean') return call(name === 'min' ? 'bool_and' : 'bool_or', of.sql);
  if (result.kind === 'uuid') return sql`(${call(name, sql`${of.sql}::text collate "C"`)})::uuid`;
  return over || where ? sql`(${call(name, of.sql)})` : call(name, of.sql);
}
