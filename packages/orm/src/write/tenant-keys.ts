// A foreign key may point only to a row of the same tenant. The database's own constraint would accept any row,
// so the targets are read first, as the tenant sees them. One that is not found is missing, whatever the cause.
// The write is then tried in a transaction all the same, since the database might skip that row, or find another
// fault first, and it must go just as it would if the target did not exist.

import { type Encoded, encodeValue } from '../dialect/codec.js';
import { ForeignKeyViolationError, UniqueViolationError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { isTenanted, keysToTenants, maskedKeys, requireTenantScope } from '../model/tenants.js';
import { emptyQuery, type Query } from '../query/query.js';
import type { Key } from '../read/by-keys.js';
import { narrowed, rowsWithKeys } from '../read/rows-with-keys.js';
import { missingTarget } from './violations.js';

/** A row that is written, as what it sends for each column. Undefined where the database will decide. */
export type SentRow = (column: Column) => Encoded | null | undefined;

/** The keys to tenants' rows that a write of these columns may make wrong. */
export function keysAtStake(mapping: Mapping, columns: readonly Column[]): Relation[] {
  const keys = keysToTenants(mapping);
  const touched = keys.filter(({ route }) => route.near.some((column) => columns.includes(column)));
  // A link's ends must agree with each other, and all keys with the tenant column.
  const affectsAll = mapping.tenant ? columns.includes(mapping.tenant) : mapping.isLink && touched.length > 0;
  return affectsAll ? keys : touched;
}

/** Throws unless each of these keys, in each row, is null or points to a row of that row's tenant. */
export async function checkKeys(
  database: ModelRegistry,
  keys: readonly Relation[],
  rows: readonly SentRow[],
): Promise<void> {
  const tenants = new Map<SentRow, unknown>();
  for (const key of keys) {
    const { owner, route } = key;
    const pointing = rows.filter((row) => route.near.every((column) => (row(column) ?? null) !== null));
    if (pointing.length === 0) continue;
    const isAcross = requireTenantScope(route.to, database) === 'across';
    if (isAcross && maskedKeys(owner).includes(key)) continue;
    const { tenant } = route.to;
    const targets = await rowsWithKeys(
      narrowed(everyRow(route.to, database), tenant ? [...route.far, tenant] : route.far),
      route.far,
      pointing.map((row) => route.near.map(row) as Key),
    );
    for (const [at, row] of pointing.entries()) {
      const target = targets[at]?.[0];
      if (!target) throw missingTarget(owner, route.near);
      if (!isAcross || !tenant) continue;
      const theirs = String(tenant.codec.encode(target[tenant.name]));
      if (!tenants.has(row)) tenants.set(row, owner.tenant ? String(row(owner.tenant)) : theirs);
      if (tenants.get(row) !== theirs) throw missingTarget(owner, route.near);
    }
  }
}

/** The error that `checkKeys` would throw, if any. */
export function findBadKey(...args: Parameters<typeof checkKeys>): Promise<Error | undefined> {
  return checkKeys(...args).then(
    () => undefined,
    (error: unknown) => (error instanceof ForeignKeyViolationError ? error : Promise.reject(error)),
  );
}

/**
 * Runs a write that checks its keys afterwards, atomically. Whether we or the database refuse a key, the error is
 * the one that was foreseen, and it dooms the caller's transaction.
 */
export async function writeCheckingKeys<T>(
  mapping: Mapping,
  { engine }: ModelRegistry,
  foreseen: Error | undefined,
  write: () => Promise<T>,
): Promise<T> {
  try {
    return await engine.atomic(write);
  } catch (error) {
    const isClash =
      foreseen && error instanceof UniqueViolationError && holdsKeyToTenant(mapping, error.fields);
    if (!isClash && !(error instanceof ForeignKeyViolationError)) throw error;
    engine.doom(foreseen ?? (error as Error));
    throw foreseen ?? error;
  }
}

/** A bad key in unique fields can clash with a row of the tenant that it points to, as one to a missing row cannot. */
export function holdsKeyToTenant(mapping: Mapping, fields: readonly string[]): boolean {
  const keyFields = keysToTenants(mapping).flatMap((key) => key.keyFields);
  return fields.some((name) => name !== mapping.tenant?.name && keyFields.includes(name));
}

/** The keys of tenants' models that point to this one. */
export function keysPointingTo(mapping: Mapping): Relation[] {
  return (mapping.registry?.mappings ?? [])
    .filter(isTenanted)
    .flatMap(keysToTenants)
    .filter(({ route }) => route.to === mapping);
}

/** After rows were moved to another tenant: throws if a row that was left behind points to one of them. */
export async function checkLeftBehind(
  mapping: Mapping,
  database: ModelRegistry,
  moved: readonly SentRow[],
): Promise<void> {
  for (const { owner, route } of keysPointingTo(mapping)) {
    const keys = moved.map((row) => route.far.map(row) as Key).filter((key) => !key.includes(null));
    const found = await rowsWithKeys(everyRow(owner, database), route.near, keys);
    await checkKeys(database, keysToTenants(owner), found.flat().map(sentRowOf));
  }
}

function sentRowOf(instance: Instance): SentRow {
  return ({ name, codec }) => encodeValue(codec, instance[name]);
}

/** All the rows that exist for the tenant, whatever a default scope says. */
export function everyRow(mapping: Mapping, database: ModelRegistry): Query {
  return { ...emptyQuery(mapping, undefined, database), scoped: false };
}
