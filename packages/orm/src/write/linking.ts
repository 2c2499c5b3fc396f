// What `add`, `remove`, `set` and `clear` do.

import { dropLoaded, dropStored } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { currentKey, stateOf } from '../model/state.js';
import { exclude, filter } from '../query/conditions.js';
import { totalOrder } from '../query/ordering.js';
import { ownRow, staleError } from '../query/own-row.js';
import { emptyQuery, queryFault } from '../query/query.js';
import { hidesDeletedByScope } from '../query/scopes.js';
import { fetchAll, fetchExists } from '../read/fetch.js';
import { narrowed } from '../read/rows-with-keys.js';
import { attach } from './attach.js';
import { detach } from './detach.js';
import { holdsPairOnce, type Side } from './link-rows.js';
import { amongKeys, findMembers, keysOf, type Member, readMembers } from './members.js';
import { everyRow } from './tenant-keys.js';
import { assertWritable } from './validate.js';

export async function addRelated(
  relation: Relation,
  owner: Instance,
  given: readonly unknown[],
  through: unknown,
): Promise<void> {
  const members = readMembers(relation, given);
  await change(relation, owner, members, (side) => attach(side, members, through));
}

export async function removeRelated(
  relation: Relation,
  owner: Instance,
  given: readonly unknown[],
): Promise<void> {
  const members = readMembers(relation, given);
  await change(relation, owner, members, async (side) => {
    const named = amongKeys(relation.route.to, keysOf(await withoutHidden(side, members)));
    await detach(side, filter({ ...side.rows, scoped: false }, [named]), members);
  });
}

export async function setRelated(
  relation: Relation,
  owner: Instance,
  given: readonly unknown[],
  through: unknown,
): Promise<void> {
  const members = readMembers(relation, given);
  await change(relation, owner, members, async (side) => {
    await detach(side, exclude(side.rows, [amongKeys(relation.route.to, keysOf(members))]), []);
    await attach(side, members, through);
  });
}

/** Leaves out the bare keys of rows that a default scope hides. A deleted row can still be unlinked. */
async function withoutHidden({ rows }: Side, members: readonly Member[]): Promise<readonly Member[]> {
  const { mapping } = rows;
  if (!mapping.settings.defaultScope || hidesDeletedByScope(mapping)) return members;
  const visible = narrowed({ ...rows, lifted: mapping.deletedAt ? [mapping.deletedAt] : [] }, mapping.key);
  const found = await findMembers(
    visible,
    members.filter(({ instance }) => !instance),
  );
  return members.filter((member) => member.instance || found.has(member));
}

/** Changes a relation atomically. The lock on the owner makes concurrent changes take turns. */
async function change(
  relation: Relation,
  owner: Instance,
  members: readonly Member[],
  work: (side: Side) => Promise<void>,
): Promise<void> {
  const { to, link } = relation.route;
  assertWritable(link?.mapping ?? to);
  const ownerRow = ownRow(relation.owner, owner, `change ${relation.label} on`);
  const database = relation.owner.database(stateOf(owner).database);
  const held = members.flatMap(({ instance }) => (instance ? [instance] : []));
  if (held.some((instance) => (stateOf(instance).database ?? database) !== database))
    throw queryFault(
      ownerRow,
      `${relation.label} was given an instance of another database. Read it from this one.`,
    );
  const side: Side = { relation, owner, database, rows: emptyQuery(to, { relation, owner }, database) };
  await database.engine.atomic(async () => {
    if (link && members.length > 0 && !holdsPairOnce(link)) await lockOtherEnd(side, members);
    if (!(await fetchExists({ ...ownerRow, lock: 'keepKey' }))) throw staleError(relation.owner);
    dropLoaded(owner, relation);
    const opposite = link && (relation.forward ?? relation.reverse);
    if (opposite) for (const instance of held) dropStored(instance, opposite);
    await work(side);
  });
}

/**
 * Changes from both ends of a pair need a lock in common. That is the lock on the end whose key comes first in
 * the link model, which is taken before any other. Within one model, rows are locked in the order of their keys.
 */
async function lockOtherEnd({ relation, owner, database }: Side, members: readonly Member[]): Promise<void> {
  const { to, link } = relation.route;
  const isSelf = to === relation.owner;
  if (!link || (!isSelf && link.near.index < link.far.index)) return;
  const keys = [...keysOf(members), ...(isSelf ? [currentKey(to, owner)] : [])];
  const ends = narrowed(filter(everyRow(to, database), [amongKeys(to, keys)]), to.key);
  await fetchAll({ ...ends, order: totalOrder(ends), lock: 'keepKey' });
}
