import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { Batch } from './batches.js';
import { conflictRounds } from './conflict-rounds.js';
import { countedWrite } from './counted-writes.js';
import { insertBatch, insertRuns, runsInOrder } from './insert.js';
import { type ConflictHandling, needsGuard } from './on-conflict.js';
import type { SaveOptions } from './prepare-writes.js';
import type { RowWrite } from './row-write.js';
import { advanceSequence, explicitIds } from './sequence.js';
import { tenantGuard } from './tenant-guard.js';
import { writeCheckingKeys } from './tenant-keys.js';
import { takeTurn } from './turns.js';
import { updateBatches } from './update.js';
import { guardedUpsert } from './upsert.js';

/** Sends prepared writes, all or nothing. One statement needs no transaction for that. */
export async function store(
  mapping: Mapping,
  database: ModelRegistry,
  writes: readonly RowWrite[],
  options: SaveOptions,
): Promise<void> {
  const { engine } = database;
  const batches = batchesOf(mapping, database, writes, options);
  const [first] = batches;
  if (!first) return;
  const guard = tenantGuard(mapping, database, writes, options.computed ?? []);
  const explicit = explicitIds(writes);
  const isCounted =
    mapping.dialect.writes.countsInsertedIds &&
    explicit?.ids.length === writes.length &&
    writes.every(({ created }) => created);
  const undo = (): void => {
    for (const write of writes) write.undo();
  };
  const endTurn = takeTurn(
    database,
    writes.map(({ instance }) => instance),
    'writing',
  );
  try {
    const late = guard && (await guard());
    // Ahead of the rows, so that no other writer is given one of these ids in the meantime.
    if (explicit && !isCounted) await advanceSequence(mapping, database, explicit.column, explicit.ids);
    if (batches.length === 1 && !first.needsTransaction && !late) {
      if (engine.inTransaction()) engine.onRollback(undo);
      await countedWrite(mapping, database, writes[0]?.created ? 'insert' : 'update', first.run);
      return;
    }
    const write = async (): Promise<void> => {
      engine.onRollback(undo);
      for (const batch of batches) await batch.run();
      await late?.run();
    };
    await (late ? writeCheckingKeys(mapping, database, late.foreseen, write) : engine.atomic(write));
  } finally {
    endTurn();
  }
}

function batchesOf(
  mapping: Mapping,
  database: ModelRegistry,
  writes: readonly RowWrite[],
  { conflicts, computed = [] }: SaveOptions,
): Batch[] {
  const inserts = writes.filter(({ created }) => created);
  const updates = inserts.length === writes.length ? [] : writes.filter(({ created }) => !created);
  const batches = inserts.length > 0 ? insertBatches(database, inserts, conflicts) : [];
  return updates.length > 0 ? batches.concat(updateBatches(mapping, database, updates, computed)) : batches;
}

const NO_CONFLICT = (): undefined => undefined;

function insertBatches(
  database: ModelRegistry,
  writes: readonly RowWrite[],
  conflicts: ConflictHandling | undefined,
): Batch[] {
  if (!conflicts) return insertRuns(writes, NO_CONFLICT).map((run) => insertBatch(database, run, undefined));
  if (conflicts.kind === 'skip') {
    // A database does not say which rows of a statement it skipped, so where that matters each goes alone.
    const runs = conflicts.observed ? writes.map((write) => [write]) : runsInOrder(writes);
    return runs.map((run) => insertBatch(database, run, conflicts.skip));
  }
  if (needsGuard(conflicts, writes))
    return [{ needsTransaction: false, run: () => guardedUpsert(database, writes, conflicts) }];
  return conflictRounds(writes, conflicts.target)
    .flatMap((round) => insertRuns(round, conflicts.conflictOf))
    .map((run) => insertBatch(database, run, conflicts.conflictOf(run[0] as RowWrite)));
}
