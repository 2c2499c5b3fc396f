import { is, SQL } from 'drizzle-orm';
import type { Column } from '../model/column.js';
import { Expression, Sorted } from './expressions.js';
import { crossesToMany, resolvePath } from './paths.js';
import { emptyQuery, isSliced, type Ordering, type Query, queryFault, type Term } from './query.js';
import { defaultScopeOf } from './scopes.js';
import { expressionTerm, rawTerm } from './terms.js';

export function parseOrder(query: Query, given: readonly unknown[]): Ordering[] {
  return given.map((item) => {
    if (is(item, SQL)) return ordering(rawTerm(query, item), false);
    if (item instanceof Sorted)
      return checked(query, expressionTerm(query, item.expression), item.descending, item.nulls);
    if (item instanceof Expression) return checked(query, expressionTerm(query, item), false);
    const descending = typeof item === 'string' && item.startsWith('-');
    return checked(query, resolvePath(query, descending ? item.slice(1) : item, 'orderBy()'), descending);
  });
}

function checked(query: Query, term: Term, descending: boolean, nulls?: 'first' | 'last'): Ordering {
  if (term.type === 'math' && crossesToMany(term)) {
    throw queryFault(
      query,
      'orderBy() cannot do arithmetic across a to-many relation. Annotate an aggregate.',
    );
  }
  return ordering(term, descending, nulls);
}

// Postgres sorts NULL above every value.
function ordering(term: Term, descending: boolean, nulls?: 'first' | 'last'): Ordering {
  return { term, descending, nullsFirst: nulls ? nulls === 'first' : descending, highest: descending };
}

/** The order that applies: the caller's, or else the default scope's, or else the model's. */
export function declaredOrder(query: Query): readonly Ordering[] {
  if (query.order) return query.order;
  const { mapping } = query;
  // A model's order would split groups and distinct rows apart.
  if (query.groups.length > 0) return [];
  const scoped = query.scoped ? defaultScopeOf(mapping)?.order : undefined;
  const { orderBy } = mapping.settings;
  return scoped ?? (orderBy === undefined ? [] : parseOrder(emptyQuery(mapping), [orderBy].flat()));
}

/** The order, with the key added where rows could tie, so that it is the same in every run. */
export function totalOrder(query: Query): readonly Ordering[] {
  const order = declaredOrder(query);
  const { mapping, groups, via } = query;
  if (groups.length > 0) return [...order, ...groups.map(({ term }) => ordering(term, false))];
  const own = order.flatMap(({ term }) =>
    term.type === 'column' && term.hops.length === 0 ? term.column : [],
  );
  const isUnique = ({ field }: Column): boolean => field.options.unique === true && !field.nullable;
  const missing = own.some(isUnique) ? [] : mapping.key.filter((column) => !own.includes(column));
  // A link model of the user's own may hold a pair twice.
  const link = via?.relation.route.link;
  const linkKey = link && !link.generated ? link.mapping.key.map(({ name }) => `through__${name}`) : [];
  const paths = [...missing.map(({ name }) => name), ...linkKey];
  return paths.length === 0 ? order : [...order, ...parseOrder(query, paths)];
}

/** A slice must pick the same rows for `all`, `update` and `delete`. */
export function effectiveOrder(query: Query): readonly Ordering[] {
  return isSliced(query) ? totalOrder(query) : declaredOrder(query);
}

export function reversed(order: readonly Ordering[]): Ordering[] {
  return order.map((item) => ({ ...item, descending: !item.descending, nullsFirst: !item.nullsFirst }));
}
