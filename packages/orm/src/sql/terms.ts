// Writes terms as SQL. The dialect spells each operation, so `F('price').mul(2)` is, on Postgres,
//
//   ("books"."price"::numeric * $1::numeric)

import { type SQL, sql } from 'drizzle-orm';
import type { Operand, Operands } from '../dialect/expressions.js';
import { OPERATIONS } from '../dialect/operations.js';
import { list, param } from '../dialect/render.js';
import { maskedColumns } from '../model/tenants.js';
import { queryFault } from '../query/query.js';
import type { CaseTerm, ColumnTerm, OperationTerm, Term } from '../query/term.js';
import { isSameTerm } from '../query/term-parts.js';
import { aggregateSql } from './aggregates.js';
import { conditionSql } from './conditions.js';
import { type Env, typedAs } from './env.js';
import { fragmentSql } from './fragments.js';
import { Source } from './source.js';
import { outerSql, subquerySql } from './subqueries.js';
import { treeSql } from './trees.js';
import { joinedWindowSql, windowSql } from './windows.js';

export function typedSql(env: Env, term: Term): Operand {
  return typedAs(term, termSql(env, term));
}

export function termSql(env: Env, term: Term): SQL {
  const { expressions } = env.root.mapping.dialect;
  const key = env.groups?.find((group) => isSameTerm(group.term, term));
  if (key) {
    // A column that is grouped in another form, as JSON may be, counts as computed.
    const isBare = isStoredColumn(env, term) && env.root.grammar.comparable(key.value) === key.value.sql;
    return isBare ? key.value.sql : expressions.groupKey(key.value, env.inSubquery ? 'subquery' : 'query');
  }
  switch (term.type) {
    case 'column':
      return columnSql(env, term);
    case 'constant':
      return expressions.constant(param(term.bound), term);
    case 'operation':
      return operationSql(env, term);
    case 'case':
      return caseSql(env, term);
    case 'condition':
      return sql`((${conditionSql({ ...env, bindings: env.aggregated }, term.condition)}) is true)`;
    case 'fragment':
      return term.isWindow && !env.allowsWindows
        ? joinedWindowSql(env, term)
        : fragmentSql(env, term, termSql);
    case 'aggregate':
      return aggregateSql(env, term);
    case 'window':
      return env.allowsWindows ? windowSql(env, term) : joinedWindowSql(env, term);
    case 'outer':
      return outerSql(env, term.term);
    case 'subquery':
      return subquerySql(env, term);
    case 'tree':
      return treeSql(env, term);
  }
}

/** A key that is hidden from other tenants is written as an expression. */
function isStoredColumn({ root, bindings }: Env, term: Term): boolean {
  if (term.type !== 'column') return false;
  const source = root.follow(term.hops, bindings);
  return !(source instanceof Source && maskedColumns(source.mapping).includes(term.column));
}

/** Refuses, where a row stands for a group, what only one of its rows has. */
export function checkUngrouped({ root, groups, inFragment }: Env, name: string): void {
  if (groups && !inFragment)
    throw queryFault(root, `'${name}' has no single value in a group. Add it to groupBy(), or aggregate it.`);
}

function columnSql(env: Env, term: ColumnTerm): SQL {
  checkUngrouped(env, term.column.name);
  const source = env.root.follow(term.hops, env.bindings);
  if (source instanceof Source) return source.ref(term.column);
  throw queryFault(env.root, `${source.relation.label} has many rows, where one value is needed.`);
}

/** An operand in the type of the term that it is part of. */
function widened(env: Env, operand: Term, to: Term): Operand {
  const value = typedSql(env, operand);
  if (operand.type === 'constant' && operand.kind === to.kind) return value;
  return typedAs(to, env.root.mapping.dialect.expressions.widen(value, to));
}

function operationSql(env: Env, term: OperationTerm): SQL {
  const widens = OPERATIONS[term.name].gives === 'common';
  const operands = term.operands.map((operand) =>
    widens ? widened(env, operand, term) : typedSql(env, operand),
  );
  const spell = env.root.mapping.dialect.expressions.operations[term.name];
  return spell(operands as unknown as Operands, { result: term, setting: term.setting });
}

function caseSql(env: Env, term: CaseTerm): SQL {
  const results = term.results.map((result) => widened(env, result, term).sql);
  const branches = term.conditions.map(
    (condition, at) =>
      sql`when ${conditionSql({ ...env, bindings: env.aggregated }, condition)} then ${results[at]}`,
  );
  return sql`(case ${list(branches, ' ')} else ${results.at(-1)} end)`;
}
