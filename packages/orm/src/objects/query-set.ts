import { callOn, readFlags, readOptions, wholeNumber } from '../arguments.js';
import type { Instance } from '../model/mapping.js';
import { QUERY, type Query, queryFault } from '../query/query.js';
import { fetchAll, fetchCount, fetchExists, fetchFirst, fetchLast, iterate } from '../read/fetch.js';
import { explain, fetchAggregates, fetchValues } from '../read/fetch-values.js';
import { get } from '../read/get.js';
import { cursorPage, paginate } from '../read/pages.js';
import { type Bindable, prepareRows } from '../read/prepare.js';
import { bulkUpdate } from '../write/bulk-update.js';
import { bulkCreate, create } from '../write/create.js';
import { deleteQuery } from '../write/delete.js';
import { getOrCreate, updateOrCreate } from '../write/get-or-create.js';
import { updateQuery } from '../write/query-update.js';
import { Refinable } from './refinable.js';

const BATCH_SIZE = 1000;

/** Other ORMs take a condition in these calls. To ignore it would answer for the wrong rows. */
function refuseCondition(query: Query, call: string): Promise<never> {
  return Promise.reject(queryFault(query, `${call}() takes no arguments. Write filter({ … }).${call}().`));
}

/** The final calls, which run a query. Those that give a promise reject, and never throw. */
export class QuerySet extends Refinable {
  all(...stray: unknown[]): Promise<Instance[]> {
    return stray.length > 0 ? refuseCondition(this[QUERY], 'all') : fetchAll(this[QUERY]);
  }

  get(...where: unknown[]): Promise<Instance | null> {
    return get(this[QUERY], where, 'orThrow');
  }

  getOrNull(...where: unknown[]): Promise<Instance | null> {
    return get(this[QUERY], where, 'orNull');
  }

  first(...stray: unknown[]): Promise<Instance | null> {
    return stray.length > 0 ? refuseCondition(this[QUERY], 'first') : fetchFirst(this[QUERY]);
  }

  last(...stray: unknown[]): Promise<Instance | null> {
    return stray.length > 0 ? refuseCondition(this[QUERY], 'last') : fetchLast(this[QUERY]);
  }

  count(...stray: unknown[]): Promise<number> {
    return stray.length > 0 ? refuseCondition(this[QUERY], 'count') : fetchCount(this[QUERY]);
  }

  exists(...stray: unknown[]): Promise<boolean> {
    return stray.length > 0 ? refuseCondition(this[QUERY], 'exists') : fetchExists(this[QUERY]);
  }

  async values(...paths: unknown[]): Promise<Instance[]> {
    return fetchValues(this[QUERY], paths);
  }

  async valuesList(path: string, ...stray: unknown[]): Promise<unknown[]> {
    if (stray.length > 0)
      throw queryFault(
        this[QUERY],
        'valuesList() takes one path, and gives a flat list. For several, use values().',
      );
    return (await fetchValues(this[QUERY], [path])).map((row) => row[path]);
  }

  aggregate(aggregates: unknown): Promise<Instance | Instance[]> {
    return fetchAggregates(this[QUERY], aggregates);
  }

  iterate(options?: unknown): AsyncGenerator<Instance, void, void> {
    const { mapping } = this[QUERY];
    const { batchSize = BATCH_SIZE } = readOptions(callOn(mapping, 'iterate()'), options, ['batchSize']);
    return iterate(this[QUERY], wholeNumber(callOn(mapping, 'The batchSize'), batchSize, 1, 2 ** 31 - 1));
  }

  paginate(options: unknown): ReturnType<typeof paginate> {
    return paginate(this[QUERY], options);
  }

  cursorPage(options: unknown): ReturnType<typeof cursorPage> {
    return cursorPage(this[QUERY], options);
  }

  toSQL(): Bindable {
    const { sql, params } = prepareRows(this[QUERY]);
    return { sql, params };
  }

  async explain(options?: unknown): Promise<string> {
    return explain(this[QUERY], readFlags(callOn(this[QUERY].mapping, 'explain()'), options, ['analyze']));
  }

  create(values?: unknown): Promise<Instance> {
    return create(this[QUERY], values);
  }

  bulkCreate(rows: unknown, options?: unknown): Promise<Instance[]> {
    return bulkCreate(this[QUERY], rows, options);
  }

  async bulkUpdate(instances: unknown, ...stray: unknown[]): Promise<number> {
    if (stray.length > 0)
      throw queryFault(
        this[QUERY],
        'bulkUpdate() takes no list of fields: it writes all that changed. Leave it out.',
      );
    return bulkUpdate(this[QUERY], instances);
  }

  getOrCreate(where: unknown, defaults?: unknown): Promise<[Instance, boolean]> {
    return getOrCreate(this[QUERY], where, defaults);
  }

  updateOrCreate(where: unknown, values: unknown): Promise<[Instance, boolean]> {
    return updateOrCreate(this[QUERY], where, values);
  }

  update(values: unknown, options?: unknown): Promise<number> {
    return updateQuery(this[QUERY], values, options);
  }

  delete(options?: unknown): Promise<number> {
    return deleteQuery(this[QUERY], options);
  }
}
