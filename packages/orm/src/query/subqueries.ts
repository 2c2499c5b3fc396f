import type { KindedType } from '../dialect/expressions.js';
import { computedType, typeOf } from './computed-types.js';
import { descend, measured } from './costs.js';
import { enclose, enclosingOf, isCorrelated } from './enclosing.js';
import { checkKind } from './operations.js';
import { Bound, isSliced, type Query, queryFault } from './query.js';
import type { SubqueryTerm, Term } from './term.js';
import { allTermsIn, crossesToMany, hasWindow, isAggregate } from './term-parts.js';
import { pathOrTerm } from './terms.js';

export function outerTerm(query: Query, of: unknown): Term {
  const enclosing = enclosingOf(query);
  const term = checkKind(enclosing, pathOrTerm(enclosing, of, 'outer()'), 'any', 'outer()');
  if (crossesToMany(term) || hasWindow(term))
    throw queryFault(
      enclosing,
      'outer() needs one value of the row, so it takes neither a to-many path nor a window.',
    );
  return measured(query, { type: 'outer', term, ...typeOf(term) });
}

/** A subquery as it stands in another query, where it loads nothing. */
export function subqueryIn(query: Query, given: Query): Query {
  return { ...descend(query, 'condition', () => enclose(query, given)), loads: [] };
}

export function subqueryTerm(
  query: Query,
  subquery: Query,
  gives: SubqueryTerm['gives'],
  selected?: Term,
): SubqueryTerm {
  if (subquery.lock && (gives !== 'list' || isCorrelated(subquery)))
    throw queryFault(
      subquery,
      'forUpdate() cannot lock the rows of exists(), of scalar() or of a query that uses outer(). Remove it.',
    );
  // An order that picks no rows would only keep the database from planning the two queries as one.
  const order = isSliced(subquery) ? subquery.order : [];
  const type: KindedType = selected ? typeOf(selected) : computedType(query, 'boolean');
  return measured(query, { type: 'subquery', query: { ...subquery, order }, gives, selected, ...type });
}

export function existsTerm(query: Query, given: Query): Term {
  return subqueryTerm(query, subqueryIn(query, given), 'exists');
}

export function scalarTerm(query: Query, given: Query, of: unknown): Term {
  const subquery = subqueryIn(query, given);
  const selected = checkKind(subquery, pathOrTerm(subquery, of, 'scalar()'), 'any', 'scalar()');
  if (crossesToMany(selected))
    throw queryFault(
      subquery,
      'scalar() needs one value a row, so it cannot cross a to-many relation. Aggregate it.',
    );
  if (isTotal(subquery, selected)) return subqueryTerm(query, subquery, 'total', selected);
  const limit = new Bound(subquery.limit instanceof Bound && subquery.limit.value === 0 ? 0 : 1);
  return subqueryTerm(query, { ...subquery, limit }, 'first', selected);
}

/** Whether it is an aggregate over all the rows, as in `aggregate`, and not a row's annotation or a group's. */
function isTotal({ groups, annotations }: Query, selected: Term): boolean {
  const isAnnotation = (term: Term): boolean => annotations.some((named) => named.term === term);
  return (
    groups.length === 0 &&
    allTermsIn(selected, isAnnotation).some((term) => isAggregate(term) && !isAnnotation(term))
  );
}
