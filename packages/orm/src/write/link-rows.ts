// The link rows of a many-to-many. They are written as instances, so that the link model's validation, signals,
// version and soft deletion hold as for any other row.

import { type Instance, type Mapping, mappingOf } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Link, Relation } from '../model/relation.js';
import { currentValues } from '../model/state.js';
import { tenantScope } from '../model/tenants.js';
import { findUniqueSet, type UniqueSet } from '../model/unique-sets.js';
import { filter } from '../query/conditions.js';
import { emptyQuery, type Query } from '../query/query.js';
import { hidesDeletedByScope } from '../query/scopes.js';
import { encodeKey } from '../read/by-keys.js';
import { rowsWithKeys } from '../read/rows-with-keys.js';
import { assignValues } from './assign-values.js';
import { deleteQuery } from './delete.js';
import { identity, type Member } from './members.js';
import { saveAll } from './save.js';
import { hasSaveReceivers } from './signals.js';
import { everyRow } from './tenant-keys.js';
import { takenValue } from './violations.js';

/** One owner's side of a to-many relation, while it is changed. */
export interface Side {
  readonly relation: Relation;
  readonly owner: Instance;
  readonly database: ModelRegistry;
  /** Its present rows, within their default scope. */
  readonly rows: Query;
}

function uniquePair({ mapping, near, far }: Link): UniqueSet | undefined {
  return findUniqueSet(mapping, [near, far]);
}

/** Whether a deleted link stays in its table, where it links nothing. */
function keepsDeleted(mapping: Mapping): boolean {
  return mapping.deletedAt !== undefined || hidesDeletedByScope(mapping);
}

/** Whether the table alone keeps a pair from being linked twice, when it is added from both ends at once. */
export function holdsPairOnce(link: Link): boolean {
  const pair = uniquePair(link);
  return pair !== undefined && pair.where === undefined && !keepsDeleted(link.mapping);
}

/** Whether a link is nothing but its pair, so that inserting one that exists has no effect at all. */
export function isBarePair(link: Link): boolean {
  const { mapping } = link;
  return (
    mapping.columns.length === 2 &&
    holdsPairOnce(link) &&
    !mapping.meta.validate &&
    !hasSaveReceivers(mapping)
  );
}

/** Links members that are not linked. It gives false if some were skipped, since their pair is taken. */
export async function insertLinks(
  side: Side,
  link: Link,
  members: readonly Member[],
  through: unknown,
): Promise<boolean> {
  const { database } = side;
  const { mapping } = link;
  const pair = uniquePair(link);
  let fresh = newLinks(side, link, members, through);
  if (pair && pair.where === undefined && keepsDeleted(mapping))
    fresh = await reviveLinks(database, pair, fresh);
  if (fresh.length === 0) return true;
  const skip = pair && { target: pair.columns, where: pair.where, update: undefined };
  const conflicts = skip && ({ kind: 'skip', skip, observed: hasSaveReceivers(mapping) } as const);
  return (await saveAll(mapping, fresh, { database, conflicts })).length === fresh.length;
}

export function pairTaken(link: Link): Error {
  return takenValue(link.mapping, uniquePair(link) as UniqueSet);
}

function newLinks(side: Side, link: Link, members: readonly Member[], through: unknown): Instance[] {
  const { to, near, far } = side.relation.route;
  const { mapping } = link;
  const [ownerKey] = currentValues(side.owner, near);
  // Inserts that take their pairs in one order cannot deadlock. A serial key keeps the caller's order instead.
  const ordered = mapping.key.some(({ isSerial }) => isSerial) ? members : inKeyOrder(to, members);
  return ordered.map(
    ({ key, instance }) =>
      new mapping.model({
        ...tenantOfEnds(side, link, instance),
        ...(through as object),
        [link.near.name]: ownerKey,
        [link.far.name]: instance ? currentValues(instance, far)[0] : key?.[0],
      }),
  );
}

function inKeyOrder(mapping: Mapping, members: readonly Member[]): Member[] {
  return members
    .map((member) => ({ member, text: identity(mapping, member.key ?? []) }))
    .sort((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ member }) => member);
}

/** Whether a new link takes its tenant from one of its ends, for lack of another. */
export function takesTenantOfEnds({ mapping }: Link, database: ModelRegistry): boolean {
  return mapping.tenant !== undefined && tenantScope(mapping, database) === 'across';
}

function tenantOfEnds(
  { relation, owner, database }: Side,
  link: Link,
  target: Instance | undefined,
): Instance {
  const [end, column] = relation.owner.tenant
    ? [owner, relation.owner.tenant]
    : [target, relation.route.to.tenant];
  if (!end || !column || !takesTenantOfEnds(link, database)) return {};
  return { [link.mapping.tenant?.name as string]: end[column.name] };
}

/** A deleted link that still holds its pair takes the values of the new one. Gives the new ones that remain. */
async function reviveLinks(
  database: ModelRegistry,
  { columns }: UniqueSet,
  fresh: readonly Instance[],
): Promise<Instance[]> {
  const mapping = mappingOf(fresh[0]?.constructor);
  const keys = fresh.map((link) =>
    encodeKey(
      columns,
      currentValues(link, columns).map((part) => part ?? null),
    ),
  );
  const found = await rowsWithKeys({ ...everyRow(mapping, database), lock: 'keepKey' }, columns, keys);
  const kept = [...columns, ...mapping.key, mapping.version, mapping.tenant];
  const revived = fresh.flatMap((link, at): Instance[] => {
    const deleted = found[at]?.[0];
    if (!deleted) return [];
    for (const { name } of mapping.columns.filter((column) => !kept.includes(column)))
      if (link[name] !== undefined) deleted[name] = link[name];
    return [deleted];
  });
  await saveAll(mapping, revived, { database });
  return fresh.filter((_, at) => !found[at]?.length);
}

/** Gives existing links the values of `through`. */
export async function updateLinks(
  { database }: Side,
  { mapping }: Link,
  links: readonly Instance[],
  through: unknown,
): Promise<void> {
  const computed = links.map((link) => assignValues(mapping, link, through));
  if (!computed[0]?.length) await saveAll(mapping, links, { database });
  else
    for (const [at, link] of links.entries())
      await saveAll(mapping, [link], { database, computed: computed[at] });
}

/** Deletes the owner's links to some rows, which are given as to an `in` lookup. */
export function deleteLinks(
  { relation, owner, database }: Side,
  link: Link,
  targets: unknown,
): Promise<number> {
  const { mapping, near, far } = link;
  const [key] = currentValues(owner, relation.route.near);
  const links: Query = { ...emptyQuery(mapping, undefined, database), scoped: hidesDeletedByScope(mapping) };
  const pairs = { [near.name]: key, [`${far.name}__in`]: targets };
  return deleteQuery(filter(links, [pairs]), { hard: !keepsDeleted(mapping) });
}
