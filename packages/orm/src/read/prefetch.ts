import { arrayText, type Encoded } from '../dialect/postgres/values/codecs.js';
import { loadedValue, setLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentKey } from '../model/state.js';
import { totalOrder } from '../query/ordering.js';
import { Bound, emptyQuery, type Load, type Query, queryFault } from '../query/query.js';
import { selectionUnder } from '../query/selection.js';
import { fetchAll } from './fetch.js';

/** Runs a query's prefetches, one statement a relation, on its instances and on those joined to them. */
export async function prefetch(query: Query, instances: readonly Instance[]): Promise<void> {
  for (const load of query.loads.filter(needsQuery)) {
    const related = relatedQuery(query, load);
    if (load.prefetch) await fetchRelated(related, load.relation, instances);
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

async function fetchRelated(query: Query, relation: Relation, owners: readonly Instance[]): Promise<void> {
  const { near, far, link } = relation.route;
  const groups = new Map<Encoded, Instance[]>();
  const owned = owners.map((owner) => {
    const value = relation.keyField === undefined ? currentKey(relation.owner, owner)[0] : owner[near.name];
    if (value === undefined)
      throw queryFault(query, `${relation.label} cannot be loaded before its rows are saved.`);
    if (value === null) return undefined;
    const key = near.codec.encode(value);
    // Not a literal, for the reason given at `Entry`.
    if (!groups.has(key)) groups.set(key, Array.of());
    return groups.get(key);
  });

  if (groups.size > 0) {
    const keys = new Bound(arrayText([...groups.keys()]));
    for (const child of await fetchAll({ ...query, via: { relation, keys } })) {
      const key = link ? (child.through as Instance)[link.near.name] : child[far.name];
      groups.get(near.codec.encode(key))?.push(child);
    }
  }
  owners.forEach((owner, at) => {
    const children = owned[at] ?? [];
    setLoaded(owner, relation, relation.many ? children : (children[0] ?? null));
  });
}
