import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { NoMatchError } from '../errors.js';
import type { Catalog } from '../model/catalog.js';
import type { Instance, Mapping } from '../model/mapping.js';
import { identify } from '../model/reference.js';
import type { Relation } from '../model/relation.js';
import { currentKey, isSaved } from '../model/state.js';
import { filter } from '../query/conditions.js';
import { or } from '../query/expressions.js';
import { emptyQuery } from '../query/query.js';
import { fetchAll } from '../read/fetch.js';

/** A row that a caller named to `add`, `remove` or `set`. */
export interface Member {
  /** Undefined for a new instance. */
  readonly key: readonly unknown[] | undefined;
  readonly instance: Instance | undefined;
}

/** Reads instances, references and keys. A row named twice counts once. */
export function readMembers(relation: Relation, given: readonly unknown[]): Member[] {
  const { to, link } = relation.route;
  const issues: ValidationIssue[] = [];
  const members = new Map<unknown, Member>();
  for (const [at, value] of given.entries()) {
    const instance = value instanceof to.model ? value : undefined;
    const refuse = (message: string): unknown => issues.push({ path: [relation.name, at], message });
    if (instance && !isSaved(instance)) {
      if (link) refuse(`is a ${to.name} that is not saved. Save it first, or use create()`);
      members.set(instance, { key: undefined, instance });
      continue;
    }
    const named = identify(to, value)?.key ?? value;
    const parts = to.key.length > 1 && Array.isArray(named) ? named : [named];
    const results = to.key.map(({ field }, part) =>
      field.schema.safeParse(field.operandSchema.safeParse(parts[part]).data),
    );
    const key = results.map(({ data }) => data);
    if (parts.length !== key.length || results.some(({ success }) => !success))
      refuse(`must be a ${to.name} or its key`);
    else if (instance || !members.has(identity(to, key))) members.set(identity(to, key), { key, instance });
  }
  if (issues.length > 0) throw new ValidationError(relation.owner.name, issues);
  return [...members.values()];
}

/** A key as a string that equal keys share. */
export function identity(mapping: Mapping, key: readonly unknown[]): string {
  return mapping.key.map(({ codec }, at) => codec.encode(key[at])).join('\0');
}

export function identityOf(mapping: Mapping, instance: Instance): string {
  return identity(mapping, currentKey(mapping, instance));
}

export function inKeyOrder(mapping: Mapping, members: readonly Member[]): Member[] {
  return members
    .map((member) => ({ member, text: identity(mapping, member.key ?? []) }))
    .sort((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ member }) => member);
}

/** The condition for the members' rows. */
export function amongMembers({ key: columns }: Mapping, members: readonly Member[]): unknown {
  const keys = members.flatMap(({ key }) => (key ? [key] : []));
  if (columns.length === 1 || keys.length === 0)
    return { [`${columns[0]?.name}__in`]: keys.map(([only]) => only) };
  return or(...keys.map((key) => Object.fromEntries(columns.map(({ name }, at) => [name, key[at]]))));
}

/** The members as instances, reading those that were named only by key. */
export async function instancesOf(
  mapping: Mapping,
  database: Catalog,
  members: readonly Member[],
): Promise<Instance[]> {
  const byKey = members.filter(({ instance }) => !instance);
  const everything = { ...emptyQuery(mapping, undefined, database), scoped: false };
  const found = byKey.length > 0 ? await fetchAll(filter(everything, [amongMembers(mapping, byKey)])) : [];
  if (found.length < byKey.length)
    throw new NoMatchError(`No ${mapping.name} has one of the given keys. Check them.`);
  const rows = new Map(found.map((instance) => [identityOf(mapping, instance), instance]));
  return members.map(({ key, instance }) => instance ?? (rows.get(identity(mapping, key ?? [])) as Instance));
}
