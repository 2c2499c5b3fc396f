import { QueryDefinitionError } from '../errors.js';
import { snapshotParam } from '../instance/snapshot.js';
import type { Catalog } from '../model/catalog.js';
import type { Mapping } from '../model/mapping.js';
import { arrayText } from '../postgres/codecs.js';
import { render } from '../postgres/render.js';
import { type Assignment, bulkUpdateSql } from '../postgres/update.js';
import { ownRow, staleError } from '../query/own-row.js';
import { planFor } from '../query/plan-cache.js';
import { Bound } from '../query/query.js';
import { runUpdate } from './assignments.js';
import { advanceSequence, type Batch, columnParam, columnsKey, groupWrites } from './batches.js';
import { checkAcrossFields, type RowWrite, refreshedValue } from './row-write.js';

/** `computed` holds the `F` expressions of `instance.update`, so it comes with one write only. */
export function updateBatches(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  computed: readonly Assignment[],
): Batch[] {
  for (const write of writes) refresh(mapping, write, computed);
  if (writes.length > 1) assertDistinctRows(mapping, writes);
  return groupWrites(writes, ({ columns }) => columnsKey(columns)).map((run) => {
    const first = run[0] as RowWrite;
    const serial = first.columns.find((column) => column.isSerial);
    return {
      needsTransaction: run.length > 1 || computed.length > 0 || serial !== undefined,
      async run(): Promise<void> {
        await (run.length > 1
          ? updateMany(mapping, database, run)
          : updateOne(mapping, database, first, computed));
        if (serial)
          await advanceSequence(
            mapping,
            database,
            serial,
            run.map(({ row }) => row[serial.index]),
          );
      },
    };
  });
}

/** Applies `onUpdate` to the columns that the caller has not set, and counts the version up. */
function refresh(mapping: Mapping, write: RowWrite, computed: readonly Assignment[]): void {
  for (const column of mapping.refreshed) {
    if (write.columns.includes(column) || computed.some((other) => other.column === column)) continue;
    write.columns = [...write.columns, column];
    write.give(column, refreshedValue(mapping, column));
  }
  if (mapping.version) write.give(mapping.version, Number(write.instance[mapping.version.name]) + 1);
}

async function updateOne(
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
  if (computed.length > 0) checkAcrossFields(mapping, write.instance);
}

async function updateMany(mapping: Mapping, database: Catalog, writes: readonly RowWrite[]): Promise<void> {
  const { key, version } = mapping;
  const { columns } = writes[0] as RowWrite;
  const plan = planFor(`B${mapping.id}:${columnsKey(columns)}`, () => ({
    ...render(bulkUpdateSql(mapping, version ? [...key, version] : key, columns)),
    reader: undefined,
  }));
  const values = [
    ...key.map((column) =>
      arrayText(writes.map(({ state }) => snapshotParam(column.codec, state.stored(column)))),
    ),
    ...(version ? [arrayText(writes.map(({ instance }) => Number(instance[version.name])))] : []),
    ...columns.map((column) => columnParam(writes, column)),
  ];
  const rows = await database.engine.query(
    plan.sql,
    plan.slots.map((slot) => values[slot]),
  );
  if (rows.count !== writes.length) throw staleError(mapping, true);
  for (const write of writes) write.finish(database);
}

/** Postgres would apply only one of two updates to a row in the same statement. */
function assertDistinctRows(mapping: Mapping, writes: readonly RowWrite[]): void {
  const rows = new Set(
    writes.map(({ state }) => mapping.key.map((column) => state.stored(column)).join('\0')),
  );
  if (rows.size === writes.length) return;
  throw new QueryDefinitionError(
    `${mapping.name}: two changed instances stand for the same row. Save them one by one.`,
  );
}
