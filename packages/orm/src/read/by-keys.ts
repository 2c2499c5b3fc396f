// Reads the rows of many keys at once, and tells which rows belong to which key, as the database sees it:
//
//   keys 'kim', 'Kim', 'ann'  →  where email in ('kim', 'ann')  and then  where email in ('Kim')
//
// No two keys of a statement are alike, so a row can belong only to the one key that it is like.
import { type Encoded, encodeValue } from '../dialect/codec.js';
import type { Column } from '../model/column.js';
import { jointLikeness, likeness } from '../model/likeness.js';
import type { Instance } from '../model/mapping.js';

/** A value for each of some columns, as it is sent. */
export type Key = readonly (Encoded | null)[];

export interface Search {
  readonly columns: readonly Column[];
  /** Reads the rows in which each column holds one of the values listed for it. */
  fetch(lists: readonly Key[]): Promise<readonly Instance[]>;
  keyOf(row: Instance): Key;
}

/** The keys that go in one statement. */
interface Round {
  /** For each column, its values by their likeness. */
  readonly values: Map<Encoded | null, Encoded | null>[];
  readonly groups: Map<Encoded | null, Instance[]>;
  readonly keys: Key[];
}

export function encodeKey(columns: readonly Column[], values: readonly unknown[]): Key {
  return columns.map(({ codec }, at) => encodeValue(codec, values[at]));
}

/** For each key, its rows. Keys that are the same share one array. */
export async function findByKeys(search: Search, keys: readonly Key[]): Promise<Instance[][]> {
  const { columns } = search;
  const isUsual = columns.length === 1 && keys.length > 0 && isWhole(columns[0] as Column);
  const byNumbers = isUsual && (await findByNumbers(search, keys));
  if (byNumbers) return byNumbers;
  const rounds: Round[] = [];
  const found = keys.map((key) => {
    const alike = likenesses(columns, key);
    let round = rounds.find(({ values }) => fits(values, alike, key));
    if (!round) {
      round = { values: columns.map(() => new Map()), groups: new Map(), keys: [] };
      rounds.push(round);
    }
    return round.groups.get(jointLikeness(alike)) ?? addKey(round, alike, key);
  });
  for (const round of rounds) await readRound(search, round);
  return found;
}

/** The usual case. A whole number has one spelling, so all go in one statement. Undefined if a row fits no key. */
async function findByNumbers(
  { fetch, keyOf }: Search,
  keys: readonly Key[],
): Promise<Instance[][] | undefined> {
  const groups = new Map<Key[number], Instance[]>();
  const found = keys.map((key) => {
    const number = key[0] as number;
    const group = groups.get(number) ?? newGroup();
    groups.set(number, group);
    return group;
  });
  const rows = await fetch([[...groups.keys()]]);
  return rows.every((row) => groups.get(keyOf(row)[0] as number)?.push(row)) ? found : undefined;
}

/** The same for foreign keys. A text that found nothing is asked for again, in case another spelling took its row. */
export async function findTargets(search: Search, keys: readonly Key[]): Promise<Instance[][]> {
  const found = await findByKeys(search, keys);
  if (!keys[0]?.some((part) => typeof part === 'string')) return found;
  const missed = keys.filter((_, at) => found[at]?.length === 0);
  if (missed.length === 0 || missed.length === keys.length) return found;
  const again = (await findTargets(search, missed)).values();
  return found.map((rows) => (rows.length > 0 ? rows : (again.next().value ?? rows)));
}

function isWhole({ field: { valueKind } }: Column): boolean {
  return valueKind === 'integer' || valueKind === 'smallInteger';
}

function likenesses(columns: readonly Column[], key: Key): Key {
  if (key.length === 1 && typeof key[0] !== 'string') return key;
  const alike: (Encoded | null)[] = [];
  for (const column of columns) alike.push(likeness(column, key[alike.length] ?? null));
  return alike;
}

function fits(values: Round['values'], alike: Key, key: Key): boolean {
  return values.every((known, at) => (known.get(alike[at] ?? null) ?? key[at]) === key[at]);
}

/** Not a literal, for the reason given in `model/loaded.ts`. */
function newGroup(): Instance[] {
  return Array.of();
}

function addKey(round: Round, alike: Key, key: Key): Instance[] {
  const group = newGroup();
  round.groups.set(jointLikeness(alike), group);
  round.keys.push(key);
  for (let at = 0; at < key.length; at++) round.values[at]?.set(alike[at] ?? null, key[at] ?? null);
  return group;
}

async function readRound(search: Search, round: Round): Promise<void> {
  const rows = await search.fetch(round.values.map((known) => [...known.values()]));
  if (!deal(search, round, rows)) await readSingly(search, round);
}

/** Adds each row to its key's group. False if a row is like no key. */
function deal({ columns, keyOf }: Search, { values, groups }: Round, rows: readonly Instance[]): boolean {
  for (const row of rows) {
    const alike = likenesses(columns, keyOf(row));
    const group = groups.get(jointLikeness(alike));
    if (group) group.push(row);
    // Each column is matched alone, so a row of no group may just combine the parts of several keys.
    else if (!isAmong(values, alike)) return false;
  }
  return true;
}

function isAmong(values: Round['values'], alike: Key): boolean {
  return values.every((known, at) => known.has(alike[at] ?? null));
}

/** For a type with an equality of its own, such as `interval`, in which '60 minutes' is '01:00:00'. */
async function readSingly(search: Search, { groups, keys }: Round): Promise<void> {
  for (const [at, group] of [...groups.values()].entries()) {
    group.length = 0;
    for (const row of await search.fetch((keys[at] as Key).map((part) => [part]))) group.push(row);
  }
}
