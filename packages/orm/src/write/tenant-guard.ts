// The checks that surround the statements of a save, where its rows belong to tenants or point to some that do.

import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Relation } from '../model/relation.js';
import { snapshotParam } from '../model/snapshot.js';
import { isTenanted, keysToTenants, owningKeys, requireTenantScope, tenantScope } from '../model/tenants.js';
import { type UniqueSet, uniqueSets } from '../model/unique-sets.js';
import { staleError } from '../query/own-row.js';
import type { Key } from '../read/by-keys.js';
import { narrowed, rowsWithKeys } from '../read/rows-with-keys.js';
import type { Assignment } from '../sql/update.js';
import type { RowWrite } from './row-write.js';
import { refuseComputedTenant } from './tenant-field.js';
import {
  checkKeys,
  checkLeftBehind,
  everyRow,
  findBadKey,
  holdsKeyToTenant,
  keysAtStake,
  type SentRow,
} from './tenant-keys.js';

/** What is left to check once the rows are written, in their transaction. */
interface LateCheck {
  /** The error that is to be expected. */
  readonly foreseen: Error | undefined;
  run(): Promise<void>;
}

/** Checks what can be known beforehand. */
type TenantGuard = () => Promise<LateCheck | undefined>;

/** Undefined if tenants have no part in the write. */
export function tenantGuard(
  mapping: Mapping,
  database: ModelRegistry,
  writes: readonly RowWrite[],
  expressions: readonly Assignment[],
): TenantGuard | undefined {
  if (!mapping.tenant && keysToTenants(mapping).length === 0) return undefined;
  if (isTenanted(mapping)) requireTenantScope(mapping, database);
  const computed = expressions.map(({ column }) => column);
  refuseComputedTenant(mapping, database, computed);
  const keys = keysAtStake(mapping, [...new Set(writes.flatMap(({ columns }) => columns)), ...computed]);
  const updates = writes.filter(({ created }) => !created);
  const setsTenant = ({ columns }: RowWrite): boolean =>
    [...columns, ...computed].includes(mapping.tenant as Column);
  const moved =
    mapping.tenant && tenantScope(mapping, database) === 'across' ? updates.filter(setsTenant) : [];
  const isKnownLater = (key: Relation): boolean =>
    moved.length > 0 ||
    key.route.near.some((column) => computed.includes(column)) ||
    pointsAmong(key, writes);
  const later = keys.filter(isKnownLater);

  const rowsOf = (among: readonly RowWrite[]): SentRow[] =>
    among.map((write) => sentRow(write, keysAtStake(mapping, [...write.columns, ...computed])));

  return async () => {
    if (owningKeys(mapping).length > 0) await assertOwnLinks(mapping, database, updates);
    const early = keys.filter((key) => !later.includes(key));
    const foreseen = early.length > 0 ? await findBadKey(database, early, rowsOf(writes)) : undefined;
    if (!foreseen && later.length + moved.length === 0) return undefined;
    return {
      foreseen,
      async run(): Promise<void> {
        if (foreseen && mayHaveClashed(mapping, writes)) throw foreseen;
        await checkKeys(database, foreseen ? keys : later, rowsOf(writes.filter(({ stored }) => stored)));
        if (moved.length > 0) await checkLeftBehind(mapping, database, moved.map(wholeRow));
      },
    };
  };
}

/** Whether a row may have been skipped only because its bad key met another tenant's. */
function mayHaveClashed(mapping: Mapping, writes: readonly RowWrite[]): boolean {
  const isOnKey = ({ columns }: UniqueSet): boolean =>
    holdsKeyToTenant(
      mapping,
      columns.map(({ name }) => name),
    );
  return writes.some(({ stored }) => !stored) && uniqueSets(mapping).some(isOnKey);
}

function wholeRow(write: RowWrite): SentRow {
  return (column) => write.sent(column);
}

/** The keys that a write leaves alone are not its concern. */
function sentRow(write: RowWrite, keys: readonly Relation[]): SentRow {
  const whole = wholeRow(write);
  const columns = [write.mapping.tenant, ...keys.flatMap(({ route }) => route.near)];
  return (column) => (columns.includes(column) ? whole(column) : undefined);
}

/** Whether a row may point to one of these very rows, which is then not there to be found beforehand. */
function pointsAmong({ owner, route }: Relation, writes: readonly RowWrite[]): boolean {
  if (route.to !== owner) return false;
  const text = ({ row }: RowWrite, columns: readonly Column[]): string =>
    columns.map(({ index }) => row[index]).join('\0');
  const own = new Set(writes.map((write) => text(write, route.far)));
  const isSet = ({ row }: RowWrite): boolean =>
    route.near.every(({ index }) => (row[index] ?? null) !== null);
  return writes.some((write) => isSet(write) && own.has(text(write, route.near)));
}

/** A generated link has no tenant column by which its UPDATE could tell whose it is. */
async function assertOwnLinks(
  mapping: Mapping,
  database: ModelRegistry,
  updates: readonly RowWrite[],
): Promise<void> {
  const { key } = mapping;
  const keys = updates.map(
    ({ state }): Key => key.map((column) => snapshotParam(column.codec, state.stored(column))),
  );
  const found = await rowsWithKeys(narrowed(everyRow(mapping, database), key), key, keys);
  if (found.some((rows) => rows.length === 0)) throw staleError(mapping);
}
