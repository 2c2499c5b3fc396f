// Takes rows out of an owner's to-many relation. It never deletes one of them.
import { nullableParts } from '../model/foreign-key.js';
import type { Relation } from '../model/relation.js';
import { type Query, queryFault } from '../query/query.js';
import { fetchAll } from '../read/fetch.js';
import { deleteLinks, type Side } from './link-rows.js';
import { identity, identityOf, type Member } from './members.js';
import { moveChildren } from './move-children.js';
import { betweenRelationSignals, isHeard } from './signals.js';

/** Of the rows that leave, the instances that the caller holds are the ones that change. */
export async function detach(side: Side, rows: Query, held: readonly Member[]): Promise<void> {
  const { relation } = side;
  const { to, link } = relation.route;
  if (link && !isHeard(relation.owner, 'RelationRemove')) {
    await deleteLinks(side, link, to.querySet(rows));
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
  await betweenRelationSignals(side, 'RelationRemove', related, () =>
    link ? deleteLinks(side, link, related) : moveChildren(side, related, null),
  );
}
