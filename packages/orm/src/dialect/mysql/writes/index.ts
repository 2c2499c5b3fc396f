import type { Writes } from '../../writes.js';
import { indirectWrites } from './indirect.js';
import { planInsert } from './insert.js';
import { planDelete, planUpdate } from './query-writes.js';
import { planRowUpdate } from './update-rows.js';
import { planLockingInsert, planSkippingInsert, planUpsert } from './upsert.js';

export const writes: Writes = {
  insert(insert) {
    const { onConflict } = insert;
    if (!onConflict) return insert.locksDuplicate ? planLockingInsert(insert) : planInsert(insert);
    return onConflict.update ? planUpsert(insert, onConflict) : planSkippingInsert(insert, onConflict);
  },
  updateRows: planRowUpdate,
  update: planUpdate,
  delete: planDelete,
  indirect: indirectWrites,
  // The counter passes any id that is stored.
  reserveIds: async () => {},
};
