// Reads of one tick that differ only in a key go as one statement. Each read is prepared where it is called, so
// its statement already holds its tenant and its scope's values, and only reads that agree on all of those merge.
import type { Encoded } from '../dialect/codec.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { Bound, type Query } from '../query/query.js';
import { forList, type MergeKey, ownerKey } from './merge-key.js';
import { KEYS, MergedBatch, type Read, type Row } from './merged-batch.js';
import { isGathering } from './one-trip.js';
import { type Bindable, type Prepared, type PreparedRows, prepareInstances, send } from './prepare.js';

/** The batches that reads may still join: by database, then by plan, then by their other values. */
const openBatches = new WeakMap<ModelRegistry, Map<object, Map<string, MergedBatch>>>();

/** Gives the rows that `prepared` would, from its own statement or from one that it shares. */
export function sendOrMerge(
  query: Query,
  database: ModelRegistry,
  prepared: Prepared | PreparedRows,
  unique: MergeKey | undefined,
): Promise<readonly Row[]> {
  if (!('shape' in prepared) || query.distinctOn || isGathering() || !database.engine.mergesReads)
    return send(query, database, prepared);
  const key = unique ?? ownerKey(query, prepared.shape);
  const others = key && key.bound.value !== null ? otherValues(prepared, key.bound) : undefined;
  return key && others !== undefined
    ? sendMerged(query, database, { prepared, key, value: key.bound.value as Encoded, others })
    : send(query, database, prepared);
}

/** The same for a statement that was prepared earlier, with its key as its only value, and now for another key. */
export function sendByKey(
  query: Query,
  database: ModelRegistry,
  { sql, params, plan }: PreparedRows,
  key: MergeKey,
  value: Encoded,
): Promise<readonly Row[]> {
  const prepared = { sql, params: params.map(() => value), plan };
  return isGathering() || !database.engine.mergesReads
    ? send(query, database, prepared)
    : sendMerged(query, database, { prepared, key, value, others: '' });
}

interface Candidate {
  readonly prepared: Bindable & Pick<PreparedRows, 'plan'>;
  readonly key: MergeKey;
  readonly value: Encoded;
  readonly others: string;
}

function sendMerged(
  query: Query,
  database: ModelRegistry,
  { prepared, key, value, others }: Candidate,
): Promise<readonly Row[]> {
  const label = query.replica ? `R${others}` : others;
  const open = openBatches.get(database) ?? new Map<object, Map<string, MergedBatch>>();
  if (open.size === 0) openBatches.set(database, open);
  return new Promise((resolve, reject) => {
    const read: Read = { prepared, key: value, resolve, reject };
    let batches = open.get(prepared.plan);
    if (batches?.get(label)?.join(read, key, () => prepareList(query, key, others))) return;
    batches ??= new Map();
    const batch = new MergedBatch(query, database, key, read);
    open.set(prepared.plan, batches.set(label, batch));
    database.engine.sendSoon(() => {
      if (batches.get(label) === batch && batches.delete(label) && batches.size === 0)
        open.delete(prepared.plan);
      batch.send();
    });
  });
}

/** A statement's values without its key, as text. Undefined if one is an object, whose equality is unknown. */
function otherValues({ shape }: PreparedRows, key: Bound): string | undefined {
  let text = '';
  for (let slot = 0; slot < shape.values.length; slot++) {
    const value = shape.values[slot];
    if (slot === key.slot) continue;
    if (typeof value === 'object' && value !== null) return undefined;
    text += typeof value === 'string' ? `s${value.length}:${value}` : `${typeof value}${String(value)},`;
  }
  return text;
}

/** The shared statement. It is prepared during a caller's own call, and must come out with the same values. */
function prepareList(query: Query, key: MergeKey, others: string): PreparedRows | undefined {
  const list = new Bound(KEYS);
  const prepared = prepareInstances(forList(query, key, list));
  return otherValues(prepared, list) === others ? prepared : undefined;
}
