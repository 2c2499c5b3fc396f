// Makes rows part of an owner's to-many relation.
import { NoMatchError } from '../errors.js';
import type { Instance } from '../model/mapping.js';
import type { Link } from '../model/relation.js';
import { currentKey } from '../model/state.js';
import { emptyQuery } from '../query/query.js';
import { narrowed } from '../read/rows-with-keys.js';
import {
  insertLinks,
  isBarePair,
  pairTaken,
  type Side,
  takesTenantOfEnds,
  updateLinks,
} from './link-rows.js';
import { distinct, findMembers, type Member } from './members.js';
import { moveChildren } from './move-children.js';
import { betweenRelationSignals, isHeard } from './signals.js';
import { missingTarget } from './violations.js';

export async function attach(side: Side, members: readonly Member[], through: unknown): Promise<void> {
  const { relation, owner } = side;
  const { link } = relation.route;
  if (members.length === 0) return;
  if (
    link &&
    !through &&
    isBarePair(link) &&
    !isHeard(relation.owner, 'RelationAdd') &&
    !needsRows(side, link, members)
  ) {
    await insertLinks(side, link, members, through);
    return;
  }
  const present = await findPresent(side, members);
  if (link && through && present.size > 0) {
    // To change a link is a write to it, which a key to a hidden row must not reach either.
    if (relation.route.to.settings.defaultScope) await readRows(side, [...present.keys()]);
    const links = [...new Set([...present.values()].flat())].map((row) => row.through as Instance);
    await updateLinks(side, link, distinctLinks(link, links), through);
  }
  const absent = members.filter((member) => !present.has(member));
  if (absent.length === 0) return;

  const mustRead = !link || isHeard(relation.owner, 'RelationAdd') || needsRows(side, link, absent);
  const added = mustRead ? await readRows(side, absent) : absent;
  const related = added.flatMap(({ instance }) => (instance ? [instance] : []));
  await betweenRelationSignals(side, 'RelationAdd', related, async () => {
    if (!link) await moveChildren(side, related, owner);
    // A pair is skipped if another writer has just linked it, or if a link that cannot be seen holds it.
    else if (
      !(await insertLinks(side, link, added, through)) &&
      (await findPresent(side, added)).size < added.length
    )
      throw pairTaken(link);
  });
}

/** Members whose keys the database takes for one have each read that row's link. */
function distinctLinks({ mapping }: Link, links: readonly Instance[]): Instance[] {
  const members = links.map((instance) => ({ key: currentKey(mapping, instance), instance }));
  return mapping.key.length === 0
    ? [...links]
    : distinct(mapping, members).map(({ instance }) => instance as Instance);
}

function findPresent({ rows }: Side, members: readonly Member[]): Promise<Map<Member, Instance[]>> {
  return findMembers(narrowed({ ...rows, scoped: false }, rows.mapping.key), members);
}

const TEXT_KINDS: readonly string[] = ['string', 'text', 'decimal', 'custom'];

/** Whether a bare key is too little to link a row by. */
function needsRows({ relation, database }: Side, link: Link, members: readonly Member[]): boolean {
  if (members.every(({ instance }) => instance)) return false;
  const { to, far } = relation.route;
  // Two spellings of one key would make two links, unless the table refuses the second.
  const mayRepeat = !isBarePair(link) && TEXT_KINDS.includes(link.far.field.valueKind);
  return (
    far !== to.key || to.settings.defaultScope !== undefined || mayRepeat || takesTenantOfEnds(link, database)
  );
}

/** The members, each with an instance. A key finds only a row that `objects` would. */
async function readRows({ relation, database }: Side, members: readonly Member[]): Promise<Member[]> {
  const { to, link } = relation.route;
  const byKey = members.filter(({ instance }) => !instance);
  const found = await findMembers({ ...emptyQuery(to, undefined, database), order: [] }, byKey);
  if (found.size < byKey.length) {
    if (link && !isHeard(relation.owner, 'RelationAdd')) throw missingTarget(link.mapping, [link.far]);
    throw new NoMatchError(`No ${to.name} has one of the given keys. Check them.`, { model: to.name });
  }
  const held = new Set(members.flatMap(({ instance }) => (instance ? [instance] : [])));
  const read = members.map((member): Member => {
    const instance = found.get(member)?.[0];
    return instance ? { key: currentKey(to, instance), instance } : member;
  });
  // The caller's own instances come last, and so are the ones that stay.
  return distinct(to, [...read, ...read.filter(({ instance }) => held.has(instance as Instance))]);
}
