// How a query on a to-many relation makes its new rows belong to the owner.
import { ValidationError } from '@modelsmith/core';
import { moveTo } from '../model/assign.js';
import { heldKey, sameKey, toKey } from '../model/foreign-key.js';
import { dropLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import { currentValues, isSaved } from '../model/state.js';
import { type Query, queryFault } from '../query/query.js';
import { addRelated } from './linking.js';
import { between } from './signals.js';

/** A new instance. In a query on a reverse foreign key, it belongs to the relation's owner. */
export function construct(query: Query, values: unknown): Instance {
  const { mapping, via } = query;
  const owner = via?.owner;
  const back = owner && !via.relation.route.link ? via.relation.forward : undefined;
  if (!owner || !back) return values instanceof mapping.model ? values : new mapping.model(values);
  if (values instanceof mapping.model) {
    moveTo(values, back, owner);
    return values;
  }
  const own = (values ?? {}) as Instance;
  const isGiven =
    own[back.name] !== undefined || (back.keyField !== undefined && own[back.keyField] !== undefined);
  const instance = new mapping.model(isGiven ? own : { ...own, [back.name]: owner });
  if (sameKey(back, heldKey(instance, back), toKey(currentValues(owner, back.route.far)))) return instance;
  throw new ValidationError(mapping.name, [
    { path: [back.name], message: `is set by ${via.relation.label}; leave it out` },
  ]);
}

/** Stores new instances and, in a query on a relation, ties them to its owner. */
export async function withinRelation(
  query: Query,
  instances: readonly Instance[],
  through: unknown,
  store: () => Promise<Instance[]>,
): Promise<Instance[]> {
  const { mapping, via } = query;
  if (!via?.owner) return store();
  const { relation, owner } = via;
  if (!isSaved(owner))
    throw queryFault(query, `${relation.label} cannot be used before its ${relation.owner.name} is saved.`);
  const database = mapping.database(query.database);
  dropLoaded(owner, relation);
  if (!relation.route.link) {
    return between(
      relation.owner,
      database,
      'RelationAdd',
      { instance: owner, relation: relation.name, related: instances },
      store,
    );
  }
  return database.engine.atomic(async () => {
    const stored = await store();
    await addRelated(relation, owner, stored, through);
    return stored;
  });
}
