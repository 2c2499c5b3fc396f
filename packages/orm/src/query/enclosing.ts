// A subquery is written before the query that encloses it, so `outer('id')` cannot be resolved where it stands.
// The call that holds it is put off, along with all later ones, until another query takes the subquery.
import { QueryDefinitionError } from '../errors.js';
import type { Query } from './query.js';

class OuterQueryMissing extends QueryDefinitionError {}

export function outerQueryMissing({ mapping: { name } }: Query): Error {
  return new OuterQueryMissing(
    `${name}: outer() needs an enclosing query. Give this one to exists() or __in, or use its scalar().`,
    { model: name },
  );
}

/** Applies a refining call, or puts it off. */
export function refine(query: Query, call: (query: Query) => Query): Query {
  if (query.postponed) return { ...query, postponed: [...query.postponed, call] };
  try {
    return call(query);
  } catch (error) {
    if (error instanceof OuterQueryMissing) return { ...query, postponed: [call] };
    throw error;
  }
}

/** A subquery inside its enclosing query, with the calls made that were put off. */
export function enclose(enclosing: Query, subquery: Query): Query {
  const start: Query = { ...subquery, postponed: undefined, enclosing: { query: enclosing, isUsed: false } };
  return (subquery.postponed ?? []).reduce((query, call) => call(query), start);
}

/** The query that `outer` refers to. */
export function enclosingOf(query: Query): Query {
  if (!query.enclosing) throw outerQueryMissing(query);
  query.enclosing.isUsed = true;
  return query.enclosing.query;
}

export function isCorrelated(query: Query): boolean {
  return query.enclosing?.isUsed === true;
}
