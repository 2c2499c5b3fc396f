import type { Catalog } from '../model/catalog.js';
import type { Mapping } from '../model/mapping.js';
import type { Batch } from './batches.js';
import { insertBatches } from './insert.js';
import type { SaveOptions } from './prepare-writes.js';
import type { RowWrite } from './row-write.js';
import { advanceSequence, explicitIds } from './sequence.js';
import { takeTurn } from './turns.js';
import { updateBatches } from './update.js';

/** Sends prepared writes, all or nothing. One statement needs no transaction for that. */
export async function store(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  options: SaveOptions,
): Promise<void> {
  const { engine } = database;
  const batches = batchesOf(mapping, database, writes, options);
  const [first] = batches;
  if (!first) return;
  const explicit = explicitIds(writes);
  const undo = (): void => {
    for (const write of writes) write.undo();
  };
  const endTurn = takeTurn(
    database,
    writes.map(({ instance }) => instance),
    'writing',
  );
  try {
    // First, so that no other writer is given one of these ids in the meantime.
    if (explicit) await advanceSequence(mapping, database, explicit.column, explicit.ids);
    if (batches.length === 1 && !first.needsTransaction) {
      if (engine.inTransaction()) engine.onRollback(undo);
      await first.run();
      return;
    }
    await engine.atomic(async () => {
      engine.onRollback(undo);
      for (const batch of batches) await batch.run();
    });
  } finally {
    endTurn();
  }
}

function batchesOf(
  mapping: Mapping,
  database: Catalog,
  writes: readonly RowWrite[],
  { conflicts, computed = [] }: SaveOptions,
): Batch[] {
  const inserts = writes.filter(({ created }) => created);
  const updates = inserts.length === writes.length ? [] : writes.filter(({ created }) => !created);
  const batches = inserts.length > 0 ? insertBatches(mapping, database, inserts, conflicts) : [];
  return updates.length > 0 ? batches.concat(updateBatches(mapping, database, updates, computed)) : batches;
}
