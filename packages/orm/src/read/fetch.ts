import type { Instance } from '../model/mapping.js';
import { tenantScope } from '../model/tenants.js';
import { reversed, totalOrder } from '../query/ordering.js';
import { Bound, isSliced, type Query } from '../query/query.js';
import { countSql, existsSql } from '../sql/select-values.js';
import { sendOrMerge } from './merge.js';
import type { MergeKey } from './merge-key.js';
import { prefetch } from './prefetch.js';
import { type Bindable, databaseFor, prepareRows, prepareValues, send } from './prepare.js';

export const UNORDERED: readonly never[] = [];

/** The whole read path: plan, execute, hydrate, prefetch. */
export async function fetchAll(query: Query, key?: MergeKey): Promise<Instance[]> {
  const database = databaseFor(query);
  const prepared = prepareRows(query);
  const instances = prepared.read(await sendOrMerge(query, database, prepared, key), database);
  if (query.loads.length > 0) await prefetch(query, instances);
  return instances;
}

export function atMost({ limit }: Query, most: number): Query['limit'] {
  return limit instanceof Bound ? new Bound(Math.min(limit.value as number, most)) : most;
}

export async function fetchFirst(query: Query): Promise<Instance | null> {
  const [first = null] = await fetchAll({ ...query, limit: atMost(query, 1), order: totalOrder(query) });
  return first;
}

export async function fetchLast(query: Query): Promise<Instance | null> {
  if (!isSliced(query)) return fetchFirst({ ...query, order: reversed(totalOrder(query)) });
  // Reversing the order would move the slice.
  const size = await fetchCount(query);
  if (size === 0) return null;
  return fetchFirst({ ...query, offset: new Bound(Number(query.offset?.value ?? 0) + size - 1) });
}

function prepareScalar(query: Query, kind: string, build: typeof countSql): Bindable {
  return prepareValues({ ...query, order: UNORDERED, loads: [] }, [], kind, build);
}

export function prepareCount(query: Query): Bindable {
  return prepareScalar(query, 'C', countSql);
}

export async function fetchCount(query: Query): Promise<number> {
  return Number((await send(query, databaseFor(query), prepareCount(query)))[0]?.[0]);
}

export async function fetchExists(query: Query): Promise<boolean> {
  return Number((await send(query, databaseFor(query), prepareScalar(query, 'E', existsSql)))[0]?.[0]) === 1;
}

/** Reads in batches, and prefetches for each. Leaving the loop closes the cursor. */
export async function* iterate(query: Query, batchSize: number): AsyncGenerator<Instance, void, void> {
  const database = databaseFor(query);
  const { sql, params, read } = prepareRows(query);
  // The loop may go on under another tenant.
  const scope = tenantScope(query.mapping, database);
  for await (const rows of database.engine.stream(sql, params, { batchSize, replica: query.replica })) {
    const instances = read(rows, database);
    if (query.loads.length > 0) await database.tenancy.run(scope, () => prefetch(query, instances));
    for (const instance of instances) yield instance;
  }
}
