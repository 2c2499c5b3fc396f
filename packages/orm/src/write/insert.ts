import { encodeValue } from '../dialect/codec.js';
import { slot } from '../dialect/render.js';
import { DatabaseError } from '../errors.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { planFor } from '../model/plan-cache.js';
import { versionBump } from '../sql/update.js';
import { type Batch, cellsOf, columnsKey, groupWrites } from './batches.js';
import { conflictRounds } from './conflict-rounds.js';
import type { UniqueSet } from './on-conflict.js';
import type { RowWrite } from './row-write.js';
import { hasSaveReceivers } from './signals.js';
import { refreshedValue } from './validate.js';

/** What to do with a row that breaks a unique constraint. */
export interface OnConflict {
  /** Empty for any constraint. */
  readonly target: readonly Column[];
  /** The condition of a partial unique index on the target. */
  readonly where: string | undefined;
  /** The columns to take from the new row. Undefined to leave the stored row alone and not return it. */
  readonly update: readonly Column[] | undefined;
}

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
  // A database does not say which rows of a statement it ignored, so where that matters each goes alone.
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
  const { columns } = first;
  const many = writes.length > 1;
  const onConflict = conflicts?.of(first);
  const update = onConflict?.update;
  const tellsCreated = update !== undefined && hasSaveReceivers(mapping);
  const key = `N${mapping.id}:${+many}${+tellsCreated}${columnsKey(columns)}${conflictKey(onConflict)}`;
  const { insert, refreshed, returning } = planFor(key, () => {
    mapping.assertConnected();
    const refreshed = update ? mapping.refreshed.filter((column) => !update.includes(column)) : [];
    const returning = mapping.columns.filter((column) => onConflict || !columns.includes(column));
    const set = [...refreshed.map((column, at) => ({ column, value: slot(at) })), ...versionBump(mapping)];
    const insert = mapping.dialect.writes.insert({
      table: mapping,
      columns,
      many,
      onConflict: onConflict && { ...onConflict, set },
      returning,
      tellsCreated,
    });
    return { insert, refreshed, returning };
  });
  const rows = await insert(
    database.engine,
    writes.map((write) => cellsOf(write, columns)),
    refreshed.map((column) => encodeValue(column.codec, refreshedValue(mapping, column))),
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
    if (tellsCreated && row.at(-1) !== true) {
      write.created = false;
      write.overwritten = onConflict?.update;
    }
    write.finish(database);
  }
}
