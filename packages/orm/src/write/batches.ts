import { snapshotParam } from '../instance/snapshot.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { arrayText } from '../postgres/codecs.js';
import { tableSql } from '../postgres/ddl.js';
import { ADVANCE_SEQUENCE } from '../postgres/insert.js';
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
    for (const value of write.row) if (typeof value === 'string') run.characters += value.length;
  }
  return runs;
}

export function columnsKey(columns: readonly Column[]): string {
  let key = '';
  for (const { index } of columns) key += `${index},`;
  return key;
}

/** One column's values in all the writes, as one parameter. */
export function columnParam(writes: readonly RowWrite[], { index, codec }: Column): string {
  return arrayText(writes.map(({ row }) => snapshotParam(codec, row[index])));
}

/** After explicit ids were written, moves the sequence past them. */
export async function advanceSequence(
  { meta }: Mapping,
  { engine }: Catalog,
  column: Column,
  ids: readonly unknown[],
): Promise<void> {
  let highest = 0n;
  for (const id of ids) if (BigInt(id as string) > highest) highest = BigInt(id as string);
  const params = [tableSql({ schema: meta.schema, name: meta.table }), column.sqlName, highest];
  // The rollback frees the lock at once, and a sequence keeps its value regardless.
  await engine.transaction(() => engine.query(ADVANCE_SEQUENCE, params), { rollback: true });
}
