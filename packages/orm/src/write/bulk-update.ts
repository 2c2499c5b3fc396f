import { NoMatchError } from '../errors.js';
import type { Instance } from '../model/mapping.js';
import { currentKey, isSaved } from '../model/state.js';
import { emptyQuery, type Query, queryFault } from '../query/query.js';
import { narrowed } from '../read/rows-with-keys.js';
import { findMembers } from './members.js';
import { saveAll } from './save.js';

export async function bulkUpdate(query: Query, given: unknown): Promise<number> {
  const { mapping, database } = query;
  if (!Array.isArray(given) || !given.every((one) => one instanceof mapping.model && isSaved(one))) {
    throw queryFault(
      query,
      `bulkUpdate() takes an array of saved ${mapping.name} instances. For new ones, use bulkCreate().`,
    );
  }
  mapping.requireKey('bulkUpdate()');
  const instances = [...new Set<Instance>(given)];
  if (query.via) await assertOwned(query, instances);
  return (await saveAll(mapping, instances, { database, isList: true })).length;
}

/** A QuerySet's filters do not count, but a related set writes only its owner's rows. */
async function assertOwned({ mapping, via, database }: Query, instances: readonly Instance[]): Promise<void> {
  const rows = narrowed({ ...emptyQuery(mapping, via, database), scoped: false }, mapping.key);
  const members = instances.map((instance) => ({ key: currentKey(mapping, instance), instance }));
  if ((await findMembers(rows, members)).size === members.length) return;
  throw new NoMatchError(
    `bulkUpdate() on ${via?.relation.label} was given a ${mapping.name} that is not among its rows. Use ${mapping.name}.objects.bulkUpdate().`,
    { model: mapping.name },
  );
}
