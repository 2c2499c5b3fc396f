import { DatabaseError } from '../errors.js';
import { snapshotParam } from '../instance/snapshot.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { encodeValue } from '../postgres/codecs.js';
import { type Insert, insertSql, type OnConflict } from '../postgres/insert.js';
import { render } from '../postgres/render.js';
import { planFor } from '../query/plan-cache.js';
import { advanceSequence, type Batch, columnParam, columnsKey, groupWrites } from './batches.js';
import { type RowWrite, refreshedValue } from './row-write.js';
import { hasSaveReceivers } from './signals.js';

export interface ConflictHandling {
  of(write: RowWrite): OnConflict;
  /** Whether anyone can tell the instances apart, so that each must get its own row. */
  readonly observed: boolean;
}

export function insertBatches(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  conflicts: ConflictHandling | undefined,
): Batch[] {
  const keyOf = (write: RowWrite): string => columnsKey(write.columns) + conflictKey(conflicts?.of(write));
  // Postgres does not say which rows of a statement it ignored, so where that matters each goes alone.
  const goesAlone = conflicts?.observed && !conflicts.of(writes[0] as RowWrite).update;
  const runs = goesAlone ? writes.map((write) => [write]) : groupWrites(writes, keyOf);
  const explicitId = (run: readonly RowWrite[]): Column | undefined =>
    run[0]?.columns.find((column) => column.isSerial);
  // Explicit ids go first, so that the sequence is past them before it gives out any.
  const ordered =
    runs.length > 1 ? [...runs.filter(explicitId), ...runs.filter((run) => !explicitId(run))] : runs;
  return ordered.map((run) => {
    const serial = explicitId(run);
    return {
      needsTransaction: serial !== undefined,
      async run(): Promise<void> {
        const ids = serial ? run.map(({ row }) => row[serial.index]) : [];
        await insertRun(mapping, database, run, conflicts);
        if (serial) await advanceSequence(mapping, database, serial, ids);
      },
    };
  });
}

function conflictKey(onConflict: OnConflict | undefined): string {
  if (!onConflict) return '';
  return `T${columnsKey(onConflict.target)}${onConflict.update ? `U${columnsKey(onConflict.update)}` : ''}`;
}

async function insertRun(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  conflicts: ConflictHandling | undefined,
): Promise<void> {
  const first = writes[0] as RowWrite;
  const insert = describeInsert(mapping, first, writes.length > 1, conflicts);
  const { columns, many, onConflict, returning, tellsCreated } = insert;
  const key = `N${mapping.id}:${+many}${+tellsCreated}${columnsKey(columns)}${conflictKey(onConflict)}`;
  const plan = planFor(key, () => {
    mapping.assertConnected();
    return { ...render(insertSql(insert)), reader: undefined };
  });
  const values: unknown[] = columns.map((column) =>
    many ? columnParam(writes, column) : snapshotParam(column.codec, first.row[column.index]),
  );
  if (columns.length === 0) values.push(writes.length);
  for (const column of insert.refreshed)
    values.push(encodeValue(column.codec, refreshedValue(mapping, column)));

  const rows = await database.engine.query(
    plan.sql,
    plan.slots.map((slot) => values[slot]),
  );
  if (rows.count < writes.length && (!onConflict || onConflict.update)) {
    throw new DatabaseError(
      `${mapping.name}: the database stored ${rows.count} of ${writes.length} rows. Check the table's triggers.`,
    );
  }
  // Where rows were ignored, every column came back, so any instance can stand for any stored row.
  for (let at = 0; at < rows.count; at++) {
    const write = writes[at] as RowWrite;
    const row = rows[at] ?? [];
    write.receive(returning, row);
    if (tellsCreated) write.created = row.at(-1) === true;
    write.finish(database);
  }
}

function describeInsert(
  mapping: Mapping,
  write: RowWrite,
  many: boolean,
  conflicts?: ConflictHandling,
): Insert {
  const { columns } = write;
  const onConflict = conflicts?.of(write);
  const update = onConflict?.update;
  return {
    mapping,
    columns,
    many,
    onConflict,
    refreshed: update ? mapping.refreshed.filter((column) => !update.includes(column)) : [],
    returning: onConflict ? mapping.columns : mapping.columns.filter((column) => !columns.includes(column)),
    tellsCreated: update !== undefined && hasSaveReceivers(mapping),
  };
}
