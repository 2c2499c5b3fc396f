import { type SQL, sql } from 'drizzle-orm';
import { param } from '../dialect/render.js';
import type { Comparison } from '../query/term.js';
import { type Env, typedParam } from './env.js';
import { inSubquerySql } from './subqueries.js';
import { termSql, typedSql } from './terms.js';

/** One comparison, where every relation that it crosses has a row. */
export function comparisonSql(env: Env, { term, lookup, operand }: Comparison): SQL {
  const { grammar } = env.root;
  const left = typedSql(env, term);
  if (operand.type === 'null') return sql`${left.sql} is ${sql.raw(lookup === 'ne' ? 'not ' : '')}null`;
  if (operand.type === 'term' && operand.term.type === 'subquery' && lookup === 'in')
    return inSubquerySql(env, left, operand.term);
  if (
    lookup === 'in' ||
    lookup === 'iexact' ||
    lookup === 'like' ||
    lookup === 'ilike' ||
    lookup === 'regex'
  ) {
    const right = operand.type === 'term' ? termSql(env, operand.term) : param(operand.bound);
    return lookup === 'in' ? grammar.inList(left, right) : grammar.matchText(lookup, left, right);
  }
  const right =
    operand.type === 'term' ? typedSql(env, operand.term) : typedParam(grammar, operand.bound, term);
  return grammar.compare(lookup, left, right);
}
