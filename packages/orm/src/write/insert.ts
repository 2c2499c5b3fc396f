import { encodeValue } from '../dialect/codec.js';
import type { Rows } from '../dialect/executor.js';
import { slot } from '../dialect/render.js';
import type { RowsPlan } from '../dialect/writes.js';
import { DatabaseError } from '../errors.js';
import type { Column } from '../model/column.js';
import type { Instance, Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { planFor } from '../model/plan-cache.js';
import { versionBump } from '../sql/update.js';
import { type Batch, cellsOf, columnsKey, groupWrites, isReadByUser } from './batches.js';
import { parentsFirst } from './parents-first.js';
import type { RowWrite } from './row-write.js';
import { refreshedValue } from './validate.js';

/** What to do with a row that breaks a unique constraint. */
export interface OnConflict {
  /** Empty for any constraint. */
  readonly target: readonly Column[];
  /** The condition of a partial unique index on the target. */
  readonly where: string | undefined;
  readonly nullsNotDistinct?: boolean;
  /** The columns to take from the new row. Undefined to leave the stored row alone and not return it. */
  readonly update: readonly Column[] | undefined;
}

type ConflictOf = (write: RowWrite) => OnConflict | undefined;

/** The new instances of locking queries, as `updateOrCreate` makes them. They may reach here by a model's own `save()`. */
export const madeUnderLock: WeakSet<Instance> = new WeakSet();

/** Sorts new rows into runs, each of which is one statement. */
export function insertRuns(writes: readonly RowWrite[], conflictOf: ConflictOf): RowWrite[][] {
  if (writes.length === 1) return [writes as RowWrite[]];
  const statementOf = (write: RowWrite): string => columnsKey(write.columns) + conflictKey(conflictOf(write));
  // Rows that bring their ids go first, or a database that cannot reserve ids might hand one out.
  const bringsId = (run: RowWrite[]): number => Number(run[0]?.columns.some(({ isSerial }) => isSerial));
  return parentsFirst(writes, statementOf).flatMap((wave) =>
    groupWrites(wave, statementOf).sort((a, b) => bringsId(b) - bringsId(a)),
  );
}

/** The same where the first of two duplicates must be the one that stays, so that only neighbours share a run. */
export function runsInOrder(writes: readonly RowWrite[]): RowWrite[][] {
  let [stretch, previous] = [0, ''];
  return groupWrites(writes, ({ columns }) => {
    if (columnsKey(columns) !== previous) stretch++;
    previous = columnsKey(columns);
    return String(stretch);
  });
}

export function insertBatch(
  database: ModelRegistry,
  run: readonly RowWrite[],
  onConflict: OnConflict | undefined,
): Batch {
  const plan = planInsert(run, onConflict);
  const { returning } = plan;
  return {
    needsTransaction: plan.needsTransaction,
    async run(): Promise<void> {
      const rows = counted(await send(plan, database, run), run, onConflict);
      // Where rows were skipped, every column came back, so any instance can stand for any stored row.
      for (let at = 0; at < rows.count; at++) (run[at] as RowWrite).receive(returning, rows[at] ?? []);
      for (let at = 0; at < rows.count; at++) (run[at] as RowWrite).finish(database);
    },
  };
}

function returnedColumns(
  mapping: Mapping,
  sent: readonly Column[],
  onConflict: OnConflict | undefined,
): readonly Column[] {
  if (onConflict) return mapping.columns;
  return mapping.columns.filter((column) => column.isReadBack || !sent.includes(column));
}

function conflictKey(onConflict: OnConflict | undefined): string {
  if (!onConflict) return '';
  return `T${columnsKey(onConflict.target)}${onConflict.update ? `U${columnsKey(onConflict.update)}` : ''}`;
}

/** Sends one run. With `onConflict`, the rows that come back hold every column. */
export async function sendInsert(
  database: ModelRegistry,
  writes: readonly RowWrite[],
  onConflict: OnConflict | undefined,
): Promise<Rows> {
  return counted(await send(planInsert(writes, onConflict), database, writes), writes, onConflict);
}

interface InsertPlan {
  readonly insert: RowsPlan;
  /** The columns whose `onUpdate` a conflict applies. */
  readonly refreshed: readonly Column[];
  readonly returning: readonly Column[];
  readonly needsTransaction: boolean;
}

function planInsert(writes: readonly RowWrite[], onConflict: OnConflict | undefined): InsertPlan {
  const { mapping, columns, instance } = writes[0] as RowWrite;
  const many = writes.length > 1;
  const locksDuplicate = !many && madeUnderLock.has(instance);
  const key = `N${mapping.id}:${+many}${+locksDuplicate}${columnsKey(columns)}${conflictKey(onConflict)}`;
  return planFor(key, () => {
    mapping.assertConnected();
    const update = onConflict?.update;
    const refreshed = update ? mapping.refreshed.filter((column) => !update.includes(column)) : [];
    const set = [...refreshed.map((column, at) => ({ column, value: slot(at) })), ...versionBump(mapping)];
    const returning = returnedColumns(mapping, columns, onConflict);
    const insert = mapping.dialect.writes.insert({
      table: mapping,
      columns,
      many,
      locksDuplicate,
      onConflict: onConflict && { ...onConflict, set },
      returning,
    });
    return { insert, refreshed, returning, needsTransaction: returning.some(isReadByUser) };
  });
}

function send(
  { insert, refreshed }: InsertPlan,
  { engine }: ModelRegistry,
  writes: readonly RowWrite[],
): Promise<Rows> {
  const { mapping, columns } = writes[0] as RowWrite;
  return insert(
    engine,
    writes.map((write) => cellsOf(write, columns)),
    refreshed.map((column) => encodeValue(column.codec, refreshedValue(mapping, column))),
  );
}

function counted(rows: Rows, writes: readonly RowWrite[], onConflict: OnConflict | undefined): Rows {
  if (rows.count === writes.length || (onConflict && !onConflict.update)) return rows;
  throw new DatabaseError(
    `${writes[0]?.mapping.name}: the database took ${rows.count} of ${writes.length} rows. Check the table's triggers.`,
  );
}
