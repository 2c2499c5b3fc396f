// A foreign key may point only to a row of the same tenant. The database's own constraint would accept any row,
// so the targets are read first, as the tenant sees them. One that is not found is missing, whatever the cause.
import { type Encoded, encodeValue } from '../dialect/codec.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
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
  database: Catalog,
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

/** The keys of tenants' models that point to this one. */
export function keysPointingTo(mapping: Mapping): Relation[] {
  return (mapping.catalog?.mappings ?? [])
    .filter(isTenanted)
    .flatMap(keysToTenants)
    .filter(({ route }) => route.to === mapping);
}

/** After rows were moved to another tenant: throws if a row that was left behind points to one of them. */
export async function checkLeftBehind(
  mapping: Mapping,
  database: Catalog,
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
export function everyRow(mapping: Mapping, database: Catalog): Query {
  return { ...emptyQuery(mapping, undefined, database), scoped: false };
}
