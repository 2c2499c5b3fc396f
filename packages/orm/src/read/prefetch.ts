import { addAnnotation } from '../model/annotations.js';
import type { Column } from '../model/column.js';
import { loadedValue, setLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentValues } from '../model/state.js';
import { totalOrder } from '../query/ordering.js';
import { Bound, emptyQuery, type Load, type Query, queryFault } from '../query/query.js';
import { selectionUnder } from '../query/selection.js';
import { encodeKey, findByKeys, findTargets, type Key } from './by-keys.js';
import { fetchAll } from './fetch.js';
import { inOneTrip } from './one-trip.js';

/** One relation to load, and the instances to load it on. */
interface Prefetch {
  readonly query: Query;
  readonly load: Load;
  readonly owners: readonly Instance[];
}

/** Runs a query's prefetches on its instances and on those joined to them: a statement each, in one round trip. */
export async function prefetch(query: Query, instances: readonly Instance[]): Promise<void> {
  const prefetches = prefetchesOf(query, instances);
  if (prefetches.length === 0) return;
  const found = await inOneTrip(prefetches.map((each) => () => fetchRelated(each)));
  for (const [at, each] of prefetches.entries()) attach(each, found[at] ?? []);
}

function prefetchesOf(parent: Query, owners: readonly Instance[]): Prefetch[] {
  return parent.loads.filter(needsQuery).flatMap((load) => {
    const query = relatedQuery(parent, load);
    if (load.prefetch) return { query, load, owners };
    return prefetchesOf(query, [
      ...new Set(owners.flatMap((each) => loadedValue(each, load.relation) ?? [])),
    ]);
  });
}

function needsQuery(load: Load): boolean {
  return load.prefetch || load.loads.some(needsQuery);
}

function relatedQuery(parent: Query, load: Load): Query {
  const { relation, refined } = load;
  const base = refined ?? emptyQuery(relation.route.to, { relation, keys: undefined });
  return {
    ...base,
    database: parent.database,
    replica: parent.replica,
    scoped: relation.many && base.scoped,
    order: relation.many ? totalOrder(base) : [],
    ...selectionUnder(parent, load),
  };
}

/** Each owner's related rows. */
async function fetchRelated({ query, load, owners }: Prefetch): Promise<(Instance[] | undefined)[]> {
  return owners.length === 1
    ? [await rowsOfOne(query, load.relation, owners[0] as Instance)]
    : rowsOfEach(query, load.relation, owners);
}

function attach(
  { load: { relation, as }, owners }: Prefetch,
  found: readonly (Instance[] | undefined)[],
): void {
  owners.forEach((owner, at) => {
    const children = found[at] ?? [];
    if (as === undefined) setLoaded(owner, relation, relation.many ? children : (children[0] ?? null));
    else owner[as] = [...children];
  });
  if (as !== undefined) addAnnotation(owners, as);
}

/** What an owner's related rows hold. Undefined if a part is null, so that there are none. */
function ownersKey(query: Query, relation: Relation, owner: Instance): unknown[] | undefined {
  const { near } = relation.route;
  const parts = relation.holdsKey ? near.map(({ name }) => owner[name]) : currentValues(owner, near);
  if (!parts.includes(undefined)) return parts.includes(null) ? undefined : parts;
  throw queryFault(query, `${relation.label} cannot be loaded before its rows are saved.`);
}

/** One owner's rows are an ordinary read of its relation, which can merge with those of other callers. */
function rowsOfOne(query: Query, relation: Relation, owner: Instance): Promise<Instance[]> | undefined {
  const parts = ownersKey(query, relation, owner);
  if (!parts) return undefined;
  // A foreign key is followed as it is now, and not as it was stored.
  const holder = relation.holdsKey
    ? Object.fromEntries(relation.keyFields.map((name, at) => [name, parts[at]]))
    : owner;
  return fetchAll({ ...query, via: { relation, owner: holder } });
}

async function rowsOfEach(
  query: Query,
  relation: Relation,
  owners: readonly Instance[],
): Promise<(Instance[] | undefined)[]> {
  const { near, far, link } = relation.route;
  const keys: Key[] = [];
  const places = owners.map((owner) => {
    const parts = ownersKey(query, relation, owner);
    return parts && keys.push(encodeKey(near, parts)) - 1;
  });

  const fetch = (lists: readonly Key[]): Promise<Instance[]> => {
    const bound = near.map(
      (column, at) => new Bound(query.mapping.dialect.values.list(lists[at] as Key, column)),
    );
    return fetchAll({ ...query, via: { relation, keys: bound } });
  };
  const keyIn = keyReader(near, link ? [link.near] : far);
  const keyOf = link ? (child: Instance): Key => keyIn(child.through as Instance) : keyIn;
  const found = await (relation.holdsKey ? findTargets : findByKeys)({ columns: near, fetch, keyOf }, keys);
  return places.map((place) => (place === undefined ? undefined : found[place]));
}

/** Reads the fields of `held` from a row, as values of the columns `near`. */
function keyReader(near: readonly Column[], held: readonly Column[]): (row: Instance) => Key {
  const parts = near.map(({ codec }, at) => ({ codec, name: (held[at] as Column).name }));
  const { codec, name } = parts[0] as (typeof parts)[number];
  if (parts.length === 1) return (row) => [codec.encode(row[name])];
  return (row) => parts.map((part) => part.codec.encode(row[part.name]));
}
