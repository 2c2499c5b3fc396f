import type { Writes } from '../../writes.js';
import { indirectWrites } from './indirect.js';
import { planInsert } from './insert.js';
import { planDelete, planUpdate } from './query-writes.js';
import { advanceSequence } from './sequence.js';
import { planRowUpdate } from './update-rows.js';

export const writes: Writes = {
  insert: planInsert,
  updateRows: planRowUpdate,
  update: planUpdate,
  delete: planDelete,
  indirect: indirectWrites,
  reserveIds: advanceSequence,
};
