import { callOn, readFlags, wholeNumber } from '../arguments.js';
import { findCatalog } from '../model/catalog.js';
import { exclude, filter } from '../query/conditions.js';
import { fromQuery } from '../query/from-query.js';
import { addLoads, fieldPaths } from '../query/loads.js';
import { parseOrder } from '../query/ordering.js';
import { crossesToMany, hasAggregate } from '../query/paths.js';
import { Bound, hasCondition, QUERY, type Query, queryFault } from '../query/query.js';
import { liftedColumns } from '../query/scopes.js';
import { namedPaths, namedTerms } from '../query/terms.js';
import type { QuerySet } from './query-set.js';

/** The half of a QuerySet that describes. Each call checks its arguments and gives a new QuerySet. */
export class Refinable {
  readonly [QUERY]: Query;

  constructor(query: Query) {
    this[QUERY] = query;
  }

  #with(changes: Partial<Query>): QuerySet {
    return wrap({ ...this[QUERY], ...changes });
  }

  filter(...conditions: unknown[]): QuerySet {
    return wrap(filter(this[QUERY], conditions));
  }

  exclude(...conditions: unknown[]): QuerySet {
    return wrap(exclude(this[QUERY], conditions));
  }

  fromQuery(input: unknown, allowed: unknown): QuerySet {
    return wrap(fromQuery(this[QUERY], input, allowed));
  }

  orderBy(...paths: unknown[]): QuerySet {
    return this.#with({ order: parseOrder(this[QUERY], paths) });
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

  distinct(...stray: unknown[]): QuerySet {
    if (stray.length > 0)
      throw queryFault(this[QUERY], "distinct() takes no paths. Write distinct().values('genre').");
    return this.#with({ distinct: true });
  }

  selectRelated(...paths: unknown[]): QuerySet {
    return wrap(addLoads(this[QUERY], paths, false));
  }

  prefetchRelated(...paths: unknown[]): QuerySet {
    return wrap(addLoads(this[QUERY], paths, true));
  }

  fields(...paths: unknown[]): QuerySet {
    const query = this[QUERY];
    const only = fieldPaths(query, paths, 'fields()');
    return this.#with({
      only: union(query.only, only),
      omit: query.omit.filter((path) => !only.includes(path)),
    });
  }

  excludeFields(...paths: unknown[]): QuerySet {
    const query = this[QUERY];
    return this.#with({ omit: union(query.omit, fieldPaths(query, paths, 'excludeFields()')) });
  }

  annotate(values: unknown): QuerySet {
    const query = this[QUERY];
    const { mapping, annotations } = query;
    const added = namedTerms(query, values, 'annotate()');
    const isTaken = (name: string): boolean =>
      mapping.column(name) !== undefined ||
      name in mapping.model.prototype ||
      name === 'through' ||
      annotations.some((other) => other.name === name);
    const clash = added.find(({ name }) => isTaken(name));
    if (clash)
      throw queryFault(
        query,
        `annotate() cannot use the name '${clash.name}', which is taken. Choose another.`,
      );
    return this.#with({ annotations: [...annotations, ...added] });
  }

  groupBy(...paths: unknown[]): QuerySet {
    const query = this[QUERY];
    const groups = namedPaths(query, paths, 'groupBy()');
    if (groups.length === 0) throw queryFault(query, 'groupBy() needs at least one path.');
    const wrong = groups.find(({ term }) => crossesToMany(term) || hasAggregate(term));
    if (wrong) {
      throw queryFault(
        query,
        `groupBy() needs one value a row, and '${wrong.name}' rests on many. Query the related model instead.`,
      );
    }
    return this.#with({ groups });
  }

  forUpdate(options?: unknown): QuerySet {
    const { skipLocked, noWait } = readFlags(callOn(this[QUERY].mapping, 'forUpdate()'), options, [
      'skipLocked',
      'noWait',
    ]);
    if (skipLocked && noWait)
      throw queryFault(this[QUERY], 'forUpdate() takes skipLocked or noWait, not both.');
    return this.#with({ lock: skipLocked ? 'skipLocked' : noWait ? 'noWait' : 'wait' });
  }

  using(db: unknown): QuerySet {
    const database = findCatalog(db);
    if (!database) throw queryFault(this[QUERY], 'using() takes what createDatabase() returns.');
    return this.#with({ database });
  }

  replica(): QuerySet {
    return this.#with({ replica: true });
  }

  unscoped(...fields: unknown[]): QuerySet {
    const query = this[QUERY];
    if (fields.length === 0) return this.#with({ scoped: false });
    return this.#with({ lifted: [...query.lifted, ...liftedColumns(query, fields)] });
  }

  get hasCondition(): boolean {
    return hasCondition(this[QUERY]);
  }
}

function union(a: readonly string[], b: readonly string[]): string[] {
  return [...new Set([...a, ...b])];
}

function wrap(query: Query): QuerySet {
  return query.mapping.querySet(query) as QuerySet;
}
