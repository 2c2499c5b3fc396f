import { callOn, readFlags, wholeNumber } from '../arguments.js';
import { findRegistry } from '../model/model-registry.js';
import { exclude, filter } from '../query/conditions.js';
import { refine } from '../query/enclosing.js';
import { Expression } from '../query/expressions.js';
import { fromQuery } from '../query/from-query.js';
import { addLoads, fieldPaths } from '../query/loads.js';
import { orderBy } from '../query/ordering.js';
import { annotate, distinct, groupBy } from '../query/outputs.js';
import { Bound, hasCondition, QUERY, type Query, queryFault } from '../query/query.js';
import { liftedColumns } from '../query/scopes.js';
import type { QuerySet } from './query-set.js';

/** The half of a QuerySet that describes. Each call checks its arguments and gives a new QuerySet. */
export class Refinable {
  readonly [QUERY]: Query;

  constructor(query: Query) {
    this[QUERY] = query;
  }

  #refine(call: (query: Query) => Query): QuerySet {
    const query = refine(this[QUERY], call);
    return query.mapping.querySet(query) as QuerySet;
  }

  #with(changes: Partial<Query>): QuerySet {
    return this.#refine((query) => ({ ...query, ...changes }));
  }

  filter(...conditions: unknown[]): QuerySet {
    return this.#refine((query) => filter(query, conditions));
  }

  exclude(...conditions: unknown[]): QuerySet {
    return this.#refine((query) => exclude(query, conditions));
  }

  fromQuery(input: unknown, allowed: unknown): QuerySet {
    return this.#refine((query) => fromQuery(query, input, allowed));
  }

  orderBy(...paths: unknown[]): QuerySet {
    return this.#refine((query) => orderBy(query, paths));
  }

  limit(count: unknown, ...stray: unknown[]): QuerySet {
    if (stray.length > 0)
      throw queryFault(this[QUERY], 'limit() takes one number. To skip rows, add offset().');
    return this.#with({ limit: new Bound(wholeNumber(callOn(this[QUERY].mapping, 'The limit'), count, 0)) });
  }

  offset(count: unknown): QuerySet {
    return this.#with({
      offset: new Bound(wholeNumber(callOn(this[QUERY].mapping, 'The offset'), count, 0)),
    });
  }

  distinct(...paths: unknown[]): QuerySet {
    return this.#refine((query) => distinct(query, paths));
  }

  selectRelated(...paths: unknown[]): QuerySet {
    return this.#refine((query) => addLoads(query, paths, 'selectRelated'));
  }

  prefetchRelated(...paths: unknown[]): QuerySet {
    return this.#refine((query) => addLoads(query, paths, 'prefetchRelated'));
  }

  fields(...paths: unknown[]): QuerySet {
    const only = fieldPaths(this[QUERY], paths, 'fields()');
    return this.#refine((query) => ({
      ...query,
      only: union(query.only, only),
      omit: query.omit.filter((path) => !only.includes(path)),
    }));
  }

  excludeFields(...paths: unknown[]): QuerySet {
    const omit = fieldPaths(this[QUERY], paths, 'excludeFields()');
    return this.#refine((query) => ({ ...query, omit: union(query.omit, omit) }));
  }

  annotate(values: unknown): QuerySet {
    return this.#refine((query) => annotate(query, values));
  }

  groupBy(...paths: unknown[]): QuerySet {
    return this.#refine((query) => groupBy(query, paths));
  }

  scalar(of: unknown): Expression {
    return new Expression({ type: 'scalar', query: this[QUERY], of });
  }

  forUpdate(options?: unknown): QuerySet {
    const { skipLocked, noWait } = readFlags(callOn(this[QUERY].mapping, 'forUpdate()'), options, [
      'skipLocked',
      'noWait',
    ]);
    if (skipLocked && noWait)
      throw queryFault(this[QUERY], 'forUpdate() takes skipLocked or noWait, not both.');
    if (skipLocked || noWait)
      this[QUERY].mapping.dialect.refusals.check(skipLocked ? 'skipLocked' : 'noWait');
    return this.#with({ lock: skipLocked ? 'skipLocked' : noWait ? 'noWait' : 'wait' });
  }

  using(db: unknown): QuerySet {
    const database = findRegistry(db);
    if (!database) throw queryFault(this[QUERY], 'using() takes what createDatabase() returns.');
    const [own, other] = [this[QUERY].mapping.dialect.name, database.engine.dialect.name];
    if (own !== other)
      throw queryFault(
        this[QUERY],
        `using() cannot take a ${other} database, since this is a ${own} model. Define a model on that database.`,
      );
    return this.#with({ database });
  }

  replica(): QuerySet {
    return this.#with({ replica: true });
  }

  unscoped(...fields: unknown[]): QuerySet {
    if (fields.length === 0) return this.#with({ scoped: false });
    return this.#refine((query) => ({
      ...query,
      lifted: [...query.lifted, ...liftedColumns(query, fields)],
    }));
  }

  get hasCondition(): boolean {
    return hasCondition(this[QUERY]);
  }
}

function union(a: readonly string[], b: readonly string[]): string[] {
  return [...new Set([...a, ...b])];
}
