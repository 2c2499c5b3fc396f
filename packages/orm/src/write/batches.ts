import type { Encoded } from '../dialect/codec.js';
import type { Column } from '../model/column.js';
import { snapshotParam } from '../model/snapshot.js';
import type { RowWrite } from './row-write.js';

/** Writes that go to the database together. */
export interface Batch {
  /** Whether a failure partway could leave something behind, unless it runs in a transaction. */
  readonly needsTransaction: boolean;
  run(): Promise<void>;
}

// One statement's share, so that neither side holds a huge message.
const MAX_ROWS = 10_000;
const MAX_CHARACTERS = 16_000_000;

/** Sorts writes into runs that can share a statement, keeping their order within each. */
export function groupWrites(writes: readonly RowWrite[], keyOf: (write: RowWrite) => string): RowWrite[][] {
  if (writes.length === 1) return [writes as RowWrite[]];
  const runs: RowWrite[][] = [];
  const open = new Map<string, { writes: RowWrite[]; characters: number }>();
  for (const write of writes) {
    const key = keyOf(write);
    let run = open.get(key);
    if (!run || run.writes.length >= MAX_ROWS || run.characters >= MAX_CHARACTERS) {
      run = { writes: [], characters: 0 };
      open.set(key, run);
      runs.push(run.writes);
    }
    run.writes.push(write);
    for (const value of write.row)
      if (typeof value === 'string' || typeof value === 'object') run.characters += String(value).length;
  }
  return runs;
}

// Rows that follow each other mostly share one array of columns.
let last: { columns: readonly Column[]; key: string } = { columns: [], key: '' };

export function columnsKey(columns: readonly Column[]): string {
  if (columns === last.columns) return last.key;
  let key = '';
  for (const { index } of columns) key += `${index},`;
  last = { columns, key };
  return key;
}

/** What a write sends for these columns. */
export function cellsOf({ row }: RowWrite, columns: readonly Column[]): (Encoded | null)[] {
  return columns.map(({ index, codec }) => snapshotParam(codec, row[index]));
}

/** Whether reading a column runs the user's `fromDatabase`, which may throw once the row is written. */
export function isReadByUser({ field }: Column): boolean {
  return (field.source.element ?? field).valueKind === 'custom';
}
