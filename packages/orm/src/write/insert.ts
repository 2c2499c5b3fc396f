import { encodeValue } from '../dialect/postgres/values/codecs.js';
import { render } from '../dialect/render.js';
import { DatabaseError } from '../errors.js';
import type { Catalog } from '../model/catalog.js';
import type { Mapping } from '../model/mapping.js';
import { paramsOf, planFor } from '../model/plan-cache.js';
import { snapshotParam } from '../model/snapshot.js';
import { type Insert, insertSql, type OnConflict } from '../sql/insert.js';
import { type Batch, columnParam, columnsKey, groupWrites } from './batches.js';
import { conflictRounds } from './conflict-rounds.js';
import type { UniqueSet } from './on-conflict.js';
import type { RowWrite } from './row-write.js';
import { hasSaveReceivers } from './signals.js';
import { refreshedValue } from './validate.js';

export interface ConflictHandling {
  of(write: RowWrite): OnConflict;
  /** The target, if a conflict updates the stored row. */
  readonly updatesOn: UniqueSet | undefined;
  /** Whether anyone can tell the instances apart, so that each must get its own row. */
  readonly observed: boolean;
}

export function insertBatches(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  conflicts: ConflictHandling | undefined,
): Batch[] {
  return runsOf(writes, conflicts).map((run) => ({
    needsTransaction: false,
    run: () => insertRun(mapping, database, run, conflicts),
  }));
}

function runsOf(writes: readonly RowWrite[], conflicts: ConflictHandling | undefined): RowWrite[][] {
  const byColumns = ({ columns }: RowWrite): string => columnsKey(columns);
  if (!conflicts) return groupWrites(writes, byColumns);
  if (conflicts.updatesOn) {
    const keyOf = (write: RowWrite): string => byColumns(write) + conflictKey(conflicts.of(write));
    return conflictRounds(writes, conflicts.updatesOn).flatMap((round) => groupWrites(round, keyOf));
  }
  // Postgres does not say which rows of a statement it ignored, so where that matters each goes alone.
  if (conflicts.observed) return writes.map((write) => [write]);
  // The first of two duplicates must be the one that stays, so only neighbours share a statement.
  let [stretch, previous] = [0, ''];
  return groupWrites(writes, (write) => {
    if (byColumns(write) !== previous) stretch++;
    previous = byColumns(write);
    return String(stretch);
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

  const rows = await database.engine.query(plan.sql, paramsOf(plan, values));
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
    if (tellsCreated && row.at(-1) !== true) {
      write.created = false;
      write.overwritten = onConflict?.update;
    }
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
