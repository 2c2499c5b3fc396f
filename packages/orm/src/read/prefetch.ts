import { addAnnotation } from '../model/annotations.js';
import type { Column } from '../model/column.js';
import { loadedValue, setLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import { currentValues } from '../model/state.js';
import { totalOrder } from '../query/ordering.js';
import { Bound, emptyQuery, type Load, type Query, queryFault } from '../query/query.js';
import { selectionUnder } from '../query/selection.js';
import { encodeKey, findByKeys, type Key } from './by-keys.js';
import { fetchAll } from './fetch.js';

/** Runs a query's prefetches, one statement a relation, on its instances and on those joined to them. */
export async function prefetch(query: Query, instances: readonly Instance[]): Promise<void> {
  for (const load of query.loads.filter(needsQuery)) {
    const related = relatedQuery(query, load);
    if (load.prefetch) await fetchRelated(related, load, instances);
    else
      await prefetch(related, [
        ...new Set(instances.flatMap((each) => loadedValue(each, load.relation) ?? [])),
      ]);
  }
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

async function fetchRelated(
  query: Query,
  { relation, as }: Load,
  owners: readonly Instance[],
): Promise<void> {
  const { near, far, link } = relation.route;
  const keys: Key[] = [];
  const places = owners.map((owner) => {
    const parts = relation.holdsKey ? near.map(({ name }) => owner[name]) : currentValues(owner, near);
    if (parts.includes(undefined))
      throw queryFault(query, `${relation.label} cannot be loaded before its rows are saved.`);
    return parts.includes(null) ? undefined : keys.push(encodeKey(near, parts)) - 1;
  });

  const fetch = (lists: readonly Key[]): Promise<Instance[]> => {
    const bound = near.map(
      (column, at) => new Bound(query.mapping.dialect.values.list(lists[at] as Key, column)),
    );
    return fetchAll({ ...query, via: { relation, keys: bound } });
  };
  const held = link ? [link.near] : far;
  const keyOf = (child: Instance): Key => {
    const holder = link ? (child.through as Instance) : child;
    return near.map(({ codec }, at) => codec.encode(holder[(held[at] as Column).name]));
  };
  const found = await findByKeys({ columns: near, fetch, keyOf }, keys);
  owners.forEach((owner, at) => {
    const place = places[at];
    const children = place === undefined ? [] : (found[place] as Instance[]);
    if (as === undefined) setLoaded(owner, relation, relation.many ? children : (children[0] ?? null));
    else owner[as] = [...children];
  });
  if (as !== undefined) addAnnotation(owners, as);
}
