import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { isCorrelated } from '../query/enclosing.js';
import { isSliced, type Query, queryFault } from '../query/query.js';
import type { SubqueryTerm, Term } from '../query/term.js';
import { hasAggregate } from '../query/term-parts.js';
import { type Env, typedAs } from './env.js';
import type { Subquery } from './planning.js';
import { aggregatesSql, emptyRowsSql, valuesSql } from './select-values.js';
import type { Context } from './source.js';
import { termSql } from './terms.js';

export function subquerySql(env: Env, term: SubqueryTerm): SQL {
  const { context } = env.root;
  const { query, gives } = term;
  const selected = term.selected as Term;
  const level = context.enclose(query, env);
  if (gives === 'first') return sql`(${valuesSql(context, query, [selected], (value) => value)})`;
  if (gives === 'total') return sql`(${aggregatesSql(context, query, [selected], (value) => value)})`;
  const rows = emptyRowsSql(context, query);
  const test = (inner: SQL): SQL => sql`(exists (${inner}))`;
  return isSliced(query) ? test(rows) : planned(context, query, { rows, test, level });
}

/** Whether a value is among those of a subquery. */
export function inSubquerySql(env: Env, left: TypedSql, term: SubqueryTerm): SQL {
  const { context, grammar } = env.root;
  const { query } = term;
  const selected = term.selected as Term;
  const level = context.enclose(query, env);
  const rows = valuesSql(context, query, [selected], (value) =>
    grammar.comparable(typedAs(selected, value), left),
  );
  const test = (inner: SQL): SQL => sql`${grammar.comparable(left, term)} in (${inner})`;
  if (query.lock || isSliced(query))
    return test(grammar.subquery(rows, { locked: query.lock !== undefined, alias: context.alias() }));
  return planned(context, query, { rows, test, level });
}

function planned(context: Context, query: Query, subquery: Pick<Subquery, 'rows' | 'test' | 'level'>): SQL {
  return context.planning.write(query.mapping.dialect.expressions, {
    ...subquery,
    where: query.where,
    isCorrelated: isCorrelated(query),
  });
}

export function outerSql({ root }: Env, term: Term): SQL {
  const enclosing = root.picked?.enclosing as Env;
  if ((enclosing.groups || enclosing.root.picked?.query.groups.length) && hasAggregate(term))
    throw queryFault(
      root,
      "outer() cannot take a group's aggregate. Compare it with the subquery's scalar() instead.",
    );
  return termSql(
    { ...enclosing, bindings: [], aggregated: [], inSubquery: true, inFragment: false, allowsWindows: false },
    term,
  );
}
