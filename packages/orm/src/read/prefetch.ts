import type { Encoded } from '../dialect/codec.js';
import type { Column } from '../model/column.js';
import { loadedValue, setLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentValues } from '../model/state.js';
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
  const values = near.map(() => new Set<Encoded>());
  const owned = owners.map((owner) => {
    const parts = relation.holdsKey ? near.map(({ name }) => owner[name]) : currentValues(owner, near);
    if (parts.includes(undefined))
      throw queryFault(query, `${relation.label} cannot be loaded before its rows are saved.`);
    if (parts.includes(null)) return undefined;
    const encoded = near.map(({ codec }, at) => codec.encode(parts[at]));
    const key = groupKey(encoded);
    if (!groups.has(key)) {
      // Not a literal, for the reason given at `Entry`.
      groups.set(key, Array.of());
      for (const [at, part] of encoded.entries()) values[at]?.add(part);
    }
    return groups.get(key);
  });

  if (groups.size > 0) {
    // Of a composite key each column is matched alone, which can find rows that belong to no group.
    const keys = values.map(
      (column, at) => new Bound(query.mapping.dialect.values.list([...column], near[at] as Column)),
    );
    const held = link ? [link.near] : far;
    for (const child of await fetchAll({ ...query, via: { relation, keys } })) {
      const holder = link ? (child.through as Instance) : child;
      groups
        .get(groupKey(near.map(({ codec }, at) => codec.encode(holder[(held[at] as Column).name]))))
        ?.push(child);
    }
  }
  owners.forEach((owner, at) => {
    const children = owned[at] ?? [];
    setLoaded(owner, relation, relation.many ? children : (children[0] ?? null));
  });
}

function groupKey(parts: readonly Encoded[]): Encoded {
  return parts.length === 1 ? (parts[0] as Encoded) : JSON.stringify(parts);
}
