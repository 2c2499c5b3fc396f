import { hasAggregate, isSameTerm } from './paths.js';
import { type Condition, type Query, queryFault, type Term } from './query.js';

/** The terms that a condition compares. A fragment that is a condition by itself has none. */
export function termsIn(condition: Condition): Term[] {
  if (condition.type === 'raw') return [];
  if (condition.type === 'not') return termsIn(condition.part);
  if (condition.type !== 'compare') return condition.parts.flatMap(termsIn);
  const { term, operand } = condition;
  return operand.type === 'term' ? [term, operand.term] : [term];
}

function isGroupKey({ groups }: Query, term: Term): boolean {
  return groups.some((group) => isSameTerm(group.term, term));
}

/** Whether a term is computed over a group. An annotated fragment that is not grouped by can be nothing else. */
export function isOnGroups(query: Query, term: Term): boolean {
  return hasAggregate(term) || (term.type === 'raw' && !isGroupKey(query, term));
}

/** Refuses terms that have no single value in a group. */
export function checkGrouped(query: Query, terms: readonly Term[]): void {
  for (const term of terms) {
    if (isGroupKey(query, term)) continue;
    if (term.type === 'math') checkGrouped(query, [term.left, term.right]);
    if (term.type !== 'column') continue;
    throw queryFault(
      query,
      `'${term.column.name}' has no single value in a group. Add it to groupBy(), or aggregate it.`,
    );
  }
}
