import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { Sorted } from './expressions.js';
import { LIMITS } from './limits.js';
import { resolvePath } from './paths.js';
import { emptyQuery, isSliced, type Ordering, type Query, queryFault } from './query.js';
import { defaultScopeOf } from './scopes.js';
import type { Term } from './term.js';
import { isSameTerm } from './term-parts.js';
import { pathOrTerm, termOf } from './terms.js';

export function parseOrder(query: Query, given: readonly unknown[]): Ordering[] {
  if (given.length > LIMITS.orderings)
    throw queryFault(query, `orderBy() takes at most ${LIMITS.orderings} items. Drop the later ones.`);
  return given.map((item) => {
    if (item instanceof Sorted)
      return ordering(termOf(query, item.expression, 'orderBy()'), item.direction, item.nulls);
    if (typeof item === 'string' && item.startsWith('-'))
      return ordering(resolvePath(query, item.slice(1), 'orderBy()'), 'desc');
    return ordering(pathOrTerm(query, item, 'orderBy()'), 'asc');
  });
}

export function orderBy(query: Query, given: readonly unknown[]): Query {
  const order = parseOrder(query, given);
  return { ...query, order, distinctOn: query.distinctOn && { ...query.distinctOn, order } };
}

/** NULL sorts above every value, unless `nulls` says otherwise. */
export function ordering(term: Term, direction: 'asc' | 'desc', nulls?: 'first' | 'last'): Ordering {
  const descending = direction === 'desc';
  return { term, descending, nullsFirst: nulls ? nulls === 'first' : descending, highest: descending };
}

/** The order that applies: the caller's, or else the default scope's, or else the model's. */
function declaredOrder(query: Query): readonly Ordering[] {
  if (query.order) return query.order;
  const { mapping } = query;
  // A model's order would split groups and distinct rows apart.
  if (query.groups.length > 0) return [];
  const scoped = query.scoped ? defaultScopeOf(mapping)?.order : undefined;
  const own = mapping.settings.orderBy;
  return scoped ?? (own === undefined ? [] : parseOrder(emptyQuery(mapping), [own].flat()));
}

/** The order, with the key added where rows could tie, so that it is the same in every run. */
export function totalOrder(query: Query): readonly Ordering[] {
  const order = declaredOrder(query);
  if (query.groups.length === 0 && !query.via && isSoleKey(query, order.at(-1)?.term)) return order;
  const missing = tieBreakers(query, order).filter(
    (term) => !order.some((item) => isSameTerm(item.term, term)),
  );
  return missing.length === 0 ? order : [...order, ...missing.map((term) => ordering(term, 'asc'))];
}

function isSoleKey({ mapping: { key } }: Query, term: Term | undefined): boolean {
  return term?.type === 'column' && term.hops.length === 0 && key.length === 1 && term.column === key[0];
}

function tieBreakers(query: Query, order: readonly Ordering[]): Term[] {
  const { mapping, groups, via } = query;
  if (groups.length > 0) return groups.map(({ term }) => term);
  const paths = order.some(isUnique) ? [] : tellingApart(mapping);
  // A link model of the user's own may hold a pair twice.
  const link = via?.relation.route.link;
  if (link && !link.generated) paths.push(...tellingApart(link.mapping).map((name) => `through__${name}`));
  return paths.map((path) => resolvePath(query, path, 'orderBy()'));
}

/** The key's fields. Rows without a key are told apart by all that can be sorted, and those that tie are alike. */
function tellingApart({ key, columns }: Mapping): string[] {
  const isSortable = ({ field }: Column): boolean => !['json', 'array', 'custom'].includes(field.valueKind);
  return (key.length > 0 ? key : columns.filter(isSortable)).map(({ name }) => name);
}

function isUnique({ term }: Ordering): boolean {
  if (term.type !== 'column' || term.hops.length > 0) return false;
  const { options, nullable } = term.column.field;
  return options.unique === true && !nullable;
}

/** A slice must pick the same rows for `all`, `update` and `delete`. */
export function effectiveOrder(query: Query): readonly Ordering[] {
  return isSliced(query) ? totalOrder(query) : declaredOrder(query);
}

export function reversed(order: readonly Ordering[]): Ordering[] {
  return order.map((item) => ({ ...item, descending: !item.descending, nullsFirst: !item.nullsFirst }));
}
