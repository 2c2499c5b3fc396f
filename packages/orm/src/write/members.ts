// The rows that a caller names to `add`, `remove` or `set`.

import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { readKey } from '../model/foreign-key.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { identify } from '../model/reference.js';
import type { Relation } from '../model/relation.js';
import { currentKey, isSaved } from '../model/state.js';
import { or } from '../query/expressions.js';
import type { Query } from '../query/query.js';
import { encodeKey } from '../read/by-keys.js';
import { rowsWithKeys } from '../read/rows-with-keys.js';

export interface Member {
  /** Undefined for a new instance. */
  readonly key: readonly unknown[] | undefined;
  /** Undefined for a row that was named by a key or a reference, and has not been read. */
  readonly instance: Instance | undefined;
}

/** Reads instances, references and keys. A row named twice counts once. */
export function readMembers(relation: Relation, given: readonly unknown[]): Member[] {
  const { to, link } = relation.route;
  to.requireKey(`changing ${relation.label}`);
  const issues: ValidationIssue[] = [];
  const members = given.flatMap((value, at): Member | [] => {
    const instance = value instanceof to.model ? value : undefined;
    const refuse = (message: string): unknown => issues.push({ path: [relation.name, at], message });
    if (instance && !isSaved(instance)) {
      if (link) refuse(`is a ${to.name} that is not saved. Save it first, or use create()`);
      return { key: undefined, instance };
    }
    const key = readKey(to, identify(to, value)?.key ?? value);
    if (!key) refuse(`must be a ${to.name} or its key`);
    return key ? { key, instance } : [];
  });
  if (issues.length > 0) throw new ValidationError(relation.owner.name, issues);
  return distinct(to, members);
}

/** Of two members for one row, the one that holds an instance stays. */
export function distinct(mapping: Mapping, members: readonly Member[]): Member[] {
  const byRow = new Map<unknown, Member>();
  for (const member of members) {
    const row = member.key ? identity(mapping, member.key) : member.instance;
    if (member.instance || !byRow.has(row)) byRow.set(row, member);
  }
  return [...byRow.values()];
}

/** A key as a string that the same values share. */
export function identity(mapping: Mapping, key: readonly unknown[]): string {
  return encodeKey(mapping.key, key).join('\0');
}

export function identityOf(mapping: Mapping, instance: Instance): string {
  return identity(mapping, currentKey(mapping, instance));
}

export function keysOf(members: readonly Member[]): (readonly unknown[])[] {
  return members.flatMap(({ key }) => (key ? [key] : []));
}

/** The condition for the rows that have these keys. */
export function amongKeys({ key: columns }: Mapping, keys: readonly (readonly unknown[])[]): unknown {
  if (columns.length === 1 || keys.length === 0)
    return { [`${columns[0]?.name}__in`]: keys.map(([only]) => only) };
  return or(...keys.map((key) => Object.fromEntries(columns.map(({ name }, at) => [name, key[at]]))));
}

/** For each member that is among a query's rows, what was read of it. A row that is linked twice is read twice. */
export async function findMembers(
  query: Query,
  members: readonly Member[],
): Promise<Map<Member, Instance[]>> {
  const { key: columns } = query.mapping;
  const saved = members.filter(({ key }) => key);
  const keys = keysOf(saved).map((key) => encodeKey(columns, key));
  const found = await rowsWithKeys(query, columns, keys);
  return new Map(saved.flatMap((member, at) => (found[at]?.length ? [[member, found[at]] as const] : [])));
}
