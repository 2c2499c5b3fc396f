import type { Encoded } from '../dialect/codec.js';
import { QueryDefinitionError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { planFor } from '../model/plan-cache.js';
import { snapshotParam } from '../model/snapshot.js';
import { requireTenantScope, tenantValue } from '../model/tenants.js';
import { ownRow, staleError } from '../query/own-row.js';
import { Bound } from '../query/query.js';
import { type Assignment, versionBump } from '../sql/update.js';
import { runUpdate } from './assignments.js';
import { type Batch, cellsOf, columnsKey, groupWrites, isReadByUser } from './batches.js';
import type { RowWrite } from './row-write.js';
import { checkAcrossFields, refreshedValue } from './validate.js';

/** `computed` holds the `F` expressions of `instance.update`, so it comes with one write only. */
export function updateBatches(
  mapping: Mapping,
  database: ModelRegistry,
  writes: readonly RowWrite[],
  computed: readonly Assignment[],
): Batch[] {
  mapping.requireKey('updating a saved instance');
  for (const write of writes) refresh(mapping, write, computed);
  if (writes.length > 1) assertDistinctRows(mapping, writes);
  return groupWrites(writes, ({ columns }) => columnsKey(columns)).map((run) => ({
    // What fails after the statement: a count that shows a stale row, or a computed value that is refused.
    needsTransaction: run.length > 1 || computed.length > 0 || readBack(mapping).some(isReadByUser),
    run: () =>
      computed.length > 0
        ? updateComputed(mapping, database, run[0] as RowWrite, computed)
        : updateRows(mapping, database, run),
  }));
}

/** Applies `onUpdate` to the columns that the caller has not set, and counts the version up. */
function refresh(mapping: Mapping, write: RowWrite, computed: readonly Assignment[]): void {
  for (const column of mapping.refreshed) {
    if (write.columns.includes(column) || computed.some((other) => other.column === column)) continue;
    write.columns = [...write.columns, column];
    write.give(column, refreshedValue(mapping, column));
  }
  if (mapping.version) write.give(mapping.version, (write.instance[mapping.version.name] as number) + 1);
}

async function updateComputed(
  mapping: Mapping,
  database: ModelRegistry,
  write: RowWrite,
  computed: readonly Assignment[],
): Promise<void> {
  const own = computed.map(({ column }) => column);
  const returning = [...new Set([...own, ...readBack(mapping)])];
  const assignments = write.columns
    .filter((column) => !own.includes(column))
    .map((column) => ({ column, value: new Bound(snapshotParam(column.codec, write.row[column.index])) }));
  const query = ownRow(mapping, write.instance, 'update', { byVersion: true });
  const rows = await runUpdate(query, database, [...assignments, ...computed], returning);
  if (rows.count === 0) throw staleError(mapping, { byVersion: true });
  write.receive(returning, rows[0] ?? []);
  write.finish(database);
  checkAcrossFields(mapping, write.instance);
}

async function updateRows(
  mapping: Mapping,
  database: ModelRegistry,
  writes: readonly RowWrite[],
): Promise<void> {
  const { key, version } = mapping;
  const { columns } = writes[0] as RowWrite;
  const many = writes.length > 1;
  const { update, returning } = planFor(`B${mapping.id}:${+many}${columnsKey(columns)}`, () => {
    const matched = [...key, ...[mapping.tenant, version].filter((column) => column !== undefined)];
    const returning = readBack(mapping);
    const set = versionBump(mapping);
    return {
      update: mapping.dialect.writes.updateRows({ table: mapping, matched, columns, many, set, returning }),
      returning,
    };
  });
  const sent = writes.map((write) => {
    const cells = key.map((column) => snapshotParam(column.codec, write.state.stored(column)));
    if (mapping.tenant) cells.push(expectedTenant(mapping.tenant, database, write));
    // The instance's own version, so that a service can set the one that its client last saw.
    if (version) cells.push((write.row[version.index] as number) - 1);
    return cells.concat(cellsOf(write, columns));
  });
  const rows = await update(database.engine, sent, []);
  if (rows.count !== writes.length) throw staleError(mapping, { byVersion: true });
  if (returning.length > 0)
    for (const [at, write] of writes.entries()) write.receive(returning, rows[at] ?? []);
  for (const write of writes) write.finish(database);
}

/** Across tenants it is the one that the instance was read with, against which its keys were checked. */
function expectedTenant(
  column: Column,
  database: ModelRegistry,
  { mapping, state }: RowWrite,
): Encoded | null {
  const scope = requireTenantScope(mapping, database);
  if (scope === 'across') return snapshotParam(column.codec, state.stored(column));
  return column.codec.encode(tenantValue(scope, mapping));
}

function readBack({ columns }: Mapping): Column[] {
  return columns.filter(({ isReadBack }) => isReadBack);
}

/** A database would apply only one of two updates to a row in the same statement. */
function assertDistinctRows(mapping: Mapping, writes: readonly RowWrite[]): void {
  const rows = new Set(
    writes.map(({ state }) => mapping.key.map((column) => state.stored(column)).join('\0')),
  );
  if (rows.size === writes.length) return;
  throw new QueryDefinitionError(
    `${mapping.name}: two changed instances stand for the same row. Save them one by one.`,
    { model: mapping.name },
  );
}
