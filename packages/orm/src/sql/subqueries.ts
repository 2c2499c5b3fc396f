import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../dialect/grammar.js';
import { isSliced, queryFault } from '../query/query.js';
import type { SubqueryTerm, Term } from '../query/term.js';
import { hasAggregate } from '../query/term-parts.js';
import { type Env, typedAs } from './env.js';
import { aggregatesSql, emptyRowsSql, valuesSql } from './select-values.js';
import { termSql } from './terms.js';

// Postgres folds nested subqueries into one join, and the time to plan that grows far faster than their number.
const LEVELS_PLANNED_TOGETHER = 4;

/** `compared` is the value on the left of `in`. */
export function subquerySql(env: Env, term: SubqueryTerm, compared?: TypedSql): SQL {
  const { context, grammar, mapping } = env.root;
  const { query, gives } = term;
  const selected = term.selected as Term;
  const level = context.enclose(query, env);
  if (gives === 'first') return sql`(${valuesSql(context, query, [selected], (value) => value)})`;
  if (gives === 'total') return sql`(${aggregatesSql(context, query, [selected], (value) => value)})`;

  const isPlain = !query.lock && !isSliced(query);
  const isFenced = isPlain && level % LEVELS_PLANNED_TOGETHER === 0;
  const fence = (isFenced ? mapping.dialect.expressions.planningFence : undefined) ?? sql.empty();
  if (gives === 'exists') return sql`(exists (${emptyRowsSql(context, query)}${fence}))`;
  const rows = valuesSql(context, query, [selected], (value) =>
    grammar.comparable(typedAs(selected, value), compared),
  );
  return sql`(${isPlain ? rows : grammar.subquery(rows, { locked: query.lock !== undefined, alias: context.alias() })}${fence})`;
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
