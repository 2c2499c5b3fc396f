// What `add`, `remove`, `set` and `clear` do.

import { moveTo } from '../model/assign.js';
import type { Catalog } from '../model/catalog.js';
import { nullableParts } from '../model/foreign-key.js';
import { dropLoaded, loadedEntry, loadedValue, remember } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { Link, Relation } from '../model/relation.js';
import { currentValues, stateOf } from '../model/state.js';
import { exclude, filter } from '../query/conditions.js';
import { ownRow, staleError } from '../query/own-row.js';
import { emptyQuery, type Query, queryFault } from '../query/query.js';
import { fetchAll, fetchExists } from '../read/fetch.js';
import { bulkCreate } from './create.js';
import { deleteQuery } from './delete.js';
import {
  amongMembers,
  identity,
  identityOf,
  inKeyOrder,
  instancesOf,
  type Member,
  readMembers,
} from './members.js';
import { findUniqueSet } from './on-conflict.js';
import { updateQuery } from './query-update.js';
import { saveAll } from './save.js';
import { between, isHeard } from './signals.js';

/** One owner's side of a to-many relation, while it is changed. */
interface Side {
  readonly relation: Relation;
  readonly owner: Instance;
  readonly database: Catalog;
  /** Its present rows, within their default scope. */
  readonly rows: Query;
}

/** Changes a relation atomically. The lock on the owner makes concurrent changes take turns. */
async function change(
  relation: Relation,
  owner: Instance,
  members: readonly Member[],
  work: (side: Side) => Promise<void>,
): Promise<void> {
  const ownerRow = ownRow(relation.owner, owner, `change ${relation.label} on`, false);
  const database = relation.owner.database(stateOf(owner).database);
  const held = members.flatMap(({ instance }) => (instance ? [instance] : []));
  if (held.some((instance) => (stateOf(instance).database ?? database) !== database))
    throw queryFault(
      ownerRow,
      `${relation.label} was given an instance of another database. Read it from this one.`,
    );
  await database.engine.atomic(async () => {
    if (!(await fetchExists({ ...ownerRow, lock: 'keepKey' }))) throw staleError(relation.owner, false);
    dropLoaded(owner, relation);
    const opposite = relation.route.link && (relation.forward ?? relation.reverse);
    if (opposite) for (const instance of held) dropStored(instance, opposite);
    await work({
      relation,
      owner,
      database,
      rows: emptyQuery(relation.route.to, { relation, owner }, database),
    });
  });
}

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
  const named = amongMembers(relation.route.to, members);
  await change(relation, owner, members, (side) =>
    detach(side, filter({ ...side.rows, scoped: false }, [named]), members),
  );
}

export async function setRelated(
  relation: Relation,
  owner: Instance,
  given: readonly unknown[],
  through: unknown,
): Promise<void> {
  const members = readMembers(relation, given);
  await change(relation, owner, members, async (side) => {
    await detach(side, exclude(side.rows, [amongMembers(relation.route.to, members)]), []);
    await attach(side, members, through);
  });
}

function signalled(
  side: Side,
  event: 'RelationAdd' | 'RelationRemove',
  related: readonly Instance[],
  write: () => Promise<unknown>,
): Promise<void> {
  const { relation, owner, database } = side;
  return between(
    relation.owner,
    database,
    event,
    { instance: owner, relation: relation.name, related },
    async () => {
      await write();
    },
  );
}

function linksOf({ relation, owner, database }: Side, link: Link, targets: unknown): Query {
  const [key] = currentValues(owner, relation.route.near);
  const everything = { ...emptyQuery(link.mapping, undefined, database), scoped: false };
  return filter(everything, [{ [link.near.name]: key, [`${link.far.name}__in`]: targets }]);
}

async function attach(side: Side, members: readonly Member[], through: unknown): Promise<void> {
  const { relation, owner, database, rows } = side;
  const { to, link } = relation.route;
  if (members.length === 0) return;
  const keysOnly = { ...rows, scoped: false, only: to.key.map(({ name }) => name) };
  const present = await fetchAll(filter(keysOnly, [amongMembers(to, members)]));
  const known = new Set(present.map((instance) => identityOf(to, instance)));
  const added = members.filter(({ key }) => !key || !known.has(identity(to, key)));
  if (link && through && present.length > 0) {
    await updateQuery(linksOf(side, link, present), through, undefined);
  }
  if (added.length === 0) return;

  // A link whose key has `to` holds a value that only the row itself can tell.
  const needsRows = !link || relation.route.far !== to.key || isHeard(relation.owner, 'RelationAdd');
  const related = needsRows ? await instancesOf(to, database, added) : [];
  const linked = added.map((member, at) => ({ ...member, instance: related[at] ?? member.instance }));
  await signalled(side, 'RelationAdd', related, () =>
    link ? insertLinks(side, link, linked, through) : move(side, related, owner),
  );
}

/** Points children at an owner or at none. A rollback takes that back, or their next save would do it. */
function move(
  { relation, database }: Side,
  children: readonly Instance[],
  owner: Instance | null,
): Promise<unknown> {
  const { to, far } = relation.route;
  const key = relation.forward as Relation;
  for (const child of children) {
    database.engine.onRollback(remember(child, key));
    const previous = far.every(({ name }) => Object.hasOwn(child, name)) && loadedValue(child, key);
    if (previous) dropStored(previous as Instance, relation);
    moveTo(child, key, owner);
  }
  return saveAll(to, children, { database, force: owner ? far : nullableParts(key) });
}

/** Forgets a list that is now out of date, unless it is input that `saveRelated()` has yet to store. */
function dropStored(instance: Instance, relation: Relation): void {
  if (!loadedEntry(instance, relation)?.pending) dropLoaded(instance, relation);
}

function insertLinks(
  { relation, owner, database }: Side,
  link: Link,
  members: readonly Member[],
  through: unknown,
): Promise<unknown> {
  const { mapping, near, far } = link;
  const [ownerKey] = currentValues(owner, relation.route.near);
  // Inserts that take their pairs in one order cannot deadlock. A serial key keeps the caller's order instead.
  const ordered = mapping.key.some(({ isSerial }) => isSerial)
    ? members
    : inKeyOrder(relation.route.to, members);
  const rows = ordered.map(({ key, instance }) => ({
    ...(through as object),
    [near.name]: ownerKey,
    [far.name]: instance ? currentValues(instance, relation.route.far)[0] : key?.[0],
  }));
  // The same pair may be added from the other side at the same moment.
  const onConflict = findUniqueSet(mapping, [near, far]) && { target: [near.name, far.name], update: [] };
  return bulkCreate(emptyQuery(mapping, undefined, database), rows, { onConflict });
}

/** Unlinks rows, and never deletes one. Instances that the caller holds are the ones that change. */
async function detach(side: Side, rows: Query, held: readonly Member[]): Promise<void> {
  const { relation } = side;
  const { to, link } = relation.route;
  const unlink = (targets: unknown): Promise<unknown> =>
    deleteQuery(linksOf(side, link as Link, targets), { hard: true });
  if (link && !isHeard(relation.owner, 'RelationRemove')) {
    await unlink(to.querySet(rows));
    return;
  }
  const own = new Map(
    held.flatMap(({ key, instance }) => (key && instance ? [[identity(to, key), instance]] : [])),
  );
  // The lock keeps a child that is moved meanwhile from being taken from its new owner.
  const found = await fetchAll(link ? rows : { ...rows, lock: 'keepKey' });
  const related = found.map((instance) => own.get(identityOf(to, instance)) ?? instance);
  if (related.length === 0) return;
  if (!link && nullableParts(relation.forward as Relation).length === 0) {
    const key = (relation.forward as Relation).label;
    throw queryFault(
      rows,
      `Rows cannot leave ${relation.label}, since ${key} is required. Delete them, or move them to another owner.`,
    );
  }
  await signalled(side, 'RelationRemove', related, () =>
    link ? unlink(related) : move(side, related, null),
  );
}
