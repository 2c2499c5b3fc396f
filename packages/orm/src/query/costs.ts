// Keeps expressions within `LIMITS`. Each term is measured as it is made, because one that is used twice in the
// next doubles the SQL at every step, and 80 such steps would never be written.
import { LIMITS } from './limits.js';
import { isSliced, type Query, queryFault } from './query.js';
import type { Condition, Cost, SubqueryTerm, Term, TreeTerm } from './term.js';
import { allTermsIn, conditionsOf, hasWindow, operandsOf, termsIn } from './term-parts.js';

const FREE: Cost = { operations: 0, conditions: 0, depth: 0 };

function total(costs: readonly Cost[]): Cost {
  let [operations, conditions, depth] = [0, 0, 0];
  for (const cost of costs) {
    operations += cost.operations;
    conditions += cost.conditions;
    depth = Math.max(depth, cost.depth);
  }
  return { operations, conditions, depth };
}

export function costOfTerms(terms: readonly Term[]): Cost {
  return total(terms.map((term) => term.cost ?? FREE));
}

/** The operations inside a condition count as conditions, since a `when` may have many branches. */
function costOfCondition(condition: Condition): Cost {
  if (condition.type === 'compare' || condition.type === 'true') {
    const { operations, conditions, depth } = costOfTerms(termsIn(condition));
    return { operations: 0, conditions: 1 + conditions + operations, depth };
  }
  const cost = total((condition.type === 'not' ? [condition.part] : condition.parts).map(costOfCondition));
  return condition.type === 'and' ? cost : { ...cost, depth: cost.depth + 1 };
}

function costOfSubquery(subquery: SubqueryTerm | TreeTerm): Cost {
  const { query } = subquery;
  const selected = subquery.type === 'tree' ? undefined : subquery.selected;
  const isTotal = subquery.type === 'subquery' && subquery.gives === 'total';
  const { annotations, order, distinctOn } = query;
  const terms = [...annotations, ...(order ?? [])]
    .map(({ term }) => term)
    .concat(selected ?? [], distinctOn?.terms ?? []);
  const { operations, conditions, depth } = costOfTerms(terms);
  // Each of these writes the subquery's conditions once more.
  const all = [...terms, ...query.where.flatMap(termsIn)];
  const regrouped = isTotal || query.groups.length > 0 ? all.flatMap((term) => allTermsIn(term)) : [];
  const copies =
    (all.some(hasWindow) ? 2 : 1) *
    (distinctOn ? 2 : 1) *
    (isTotal && isSliced(query) ? 2 : 1) *
    (1 + regrouped.filter((term) => term.type === 'aggregate' && term.children.length > 0).length);
  return {
    operations: 0,
    conditions: copies * (query.size + conditions + operations),
    depth: 1 + Math.max(depth, query.depth),
  };
}

function costOf(term: Term): Cost {
  if (term.type === 'outer') return term.term.cost ?? FREE;
  if (term.type === 'tree') return costOfSubquery(term);
  if (term.type === 'subquery') {
    const cost = costOfSubquery(term);
    // The key before an `in` has been counted already.
    return term.gives === 'list' ? cost : { ...cost, conditions: cost.conditions + 1 };
  }
  const operands = operandsOf(term);
  const { operations, conditions, depth } = total([
    costOfTerms(operands),
    ...conditionsOf(term).map(costOfCondition),
  ]);
  if (term.type === 'case') {
    const dearest = Math.max(...operands.map(({ cost = FREE }) => cost.operations));
    return { operations: 1 + dearest, conditions: conditions + operations, depth };
  }
  // A slice that may count from the end reads its text twice.
  const copies = term.type === 'operation' && term.name === 'slice' && term.setting === '' ? 2 : 1;
  return { operations: 1 + copies * operations, conditions: copies * conditions, depth };
}

/** A new term with its cost, if that is within the limits. */
export function measured<Made extends Term>(query: Query, term: Made): Made {
  const cost = costOf(term);
  // The expressions in a fragment stand side by side, and it may be a long one.
  if (cost.operations > LIMITS.operations && term.type !== 'fragment') throw tooManyOperations(query);
  checkConditions(
    query,
    term.type === 'fragment' ? cost.conditions + cost.operations : cost.conditions,
    cost.depth,
  );
  return { ...term, cost };
}

export function checkConditions(query: Query, conditions: number, depth: number): void {
  if (depth > LIMITS.nesting) throw tooDeep(query);
  if (conditions > LIMITS.conditions)
    throw queryFault(
      query,
      `A query may hold at most ${LIMITS.conditions} conditions. For a long list, use __in.`,
    );
}

function tooDeep(query: Query): Error {
  return queryFault(
    query,
    `Conditions and subqueries may nest at most ${LIMITS.nesting} deep. Split the query.`,
  );
}

function tooManyOperations(query: Query): Error {
  return queryFault(
    query,
    `An expression may hold at most ${LIMITS.operations} operations. Use a sql fragment.`,
  );
}

let levels = 0;

/** Resolves what lies one level down. Terms are measured on the way back up, which is too late to save the stack. */
export function descend<Result>(
  query: Query,
  into: 'expression' | 'condition',
  resolve: () => Result,
): Result {
  if (levels > LIMITS.operations + 2 * LIMITS.nesting)
    throw into === 'expression' ? tooManyOperations(query) : tooDeep(query);
  levels++;
  try {
    return resolve();
  } finally {
    levels--;
  }
}
