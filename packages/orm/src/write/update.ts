import { QueryDefinitionError } from '../errors.js';
import type { Catalog } from '../model/catalog.js';
import type { Mapping } from '../model/mapping.js';
import { planFor } from '../model/plan-cache.js';
import { snapshotParam } from '../model/snapshot.js';
import { ownRow, staleError } from '../query/own-row.js';
import { Bound } from '../query/query.js';
import { type Assignment, versionBump } from '../sql/update.js';
import { runUpdate } from './assignments.js';
import { type Batch, cellsOf, columnsKey, groupWrites } from './batches.js';
import type { RowWrite } from './row-write.js';
import { checkAcrossFields, refreshedValue } from './validate.js';

/** `computed` holds the `F` expressions of `instance.update`, so it comes with one write only. */
export function updateBatches(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  computed: readonly Assignment[],
): Batch[] {
  for (const write of writes) refresh(mapping, write, computed);
  if (writes.length > 1) assertDistinctRows(mapping, writes);
  return groupWrites(writes, ({ columns }) => columnsKey(columns)).map((run) => ({
    // What fails after the statement: a count that shows a stale row, or a computed value that is refused.
    needsTransaction: run.length > 1 || computed.length > 0,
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
  database: Catalog,
  write: RowWrite,
  computed: readonly Assignment[],
): Promise<void> {
  const returning = computed.map(({ column }) => column);
  const assignments = write.columns
    .filter((column) => !returning.includes(column))
    .map((column) => ({ column, value: new Bound(snapshotParam(column.codec, write.row[column.index])) }));
  const query = ownRow(mapping, write.instance, 'update', true);
  const rows = await runUpdate(query, database, [...assignments, ...computed], returning);
  if (rows.count === 0) throw staleError(mapping, true);
  write.receive(returning, rows[0] ?? []);
  write.finish(database);
  checkAcrossFields(mapping, write.instance);
}

async function updateRows(mapping: Mapping, database: Catalog, writes: readonly RowWrite[]): Promise<void> {
  const { key, version } = mapping;
  const first = writes[0] as RowWrite;
  const { columns } = first;
  const many = writes.length > 1;
  const update = planFor(`B${mapping.id}:${+many}${columnsKey(columns)}`, () =>
    mapping.dialect.writes.updateRows({
      table: mapping,
      matched: version ? [...key, version] : key,
      columns,
      many,
      set: versionBump(mapping),
      returning: [],
    }),
  );
  const sent = writes.map((write) => {
    const cells = key.map((column) => snapshotParam(column.codec, write.state.stored(column)));
    // The instance's own version, so that a service can set the one that its client last saw.
    if (version) cells.push((write.row[version.index] as number) - 1);
    return cells.concat(cellsOf(write, columns));
  });
  const rows = await update(database.engine, sent, []);
  if (rows.count !== writes.length) throw staleError(mapping, true);
  for (const write of writes) write.finish(database);
}

/** A database would apply only one of two updates to a row in the same statement. */
function assertDistinctRows(mapping: Mapping, writes: readonly RowWrite[]): void {
  const rows = new Set(
    writes.map(({ state }) => mapping.key.map((column) => state.stored(column)).join('\0')),
  );
  if (rows.size === writes.length) return;
  throw new QueryDefinitionError(
    `${mapping.name}: two changed instances stand for the same row. Save them one by one.`,
  );
}
