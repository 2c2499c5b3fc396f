import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import type { RowWrite } from './row-write.js';

/** The values that writes bring for a column that a sequence would fill. */
export function explicitIds(writes: readonly RowWrite[]): { column: Column; ids: unknown[] } | undefined {
  let found: { column: Column; ids: unknown[] } | undefined;
  let seen: readonly Column[] | undefined;
  let column: Column | undefined;
  for (const { columns, row } of writes) {
    if (columns !== seen) column = columns.find(({ isSerial }) => isSerial);
    seen = columns;
    if (!column) continue;
    found ??= { column, ids: [] };
    found.ids.push(row[column.index]);
  }
  return found;
}

/** Moves a column's sequence past explicit ids, and never back. */
export async function advanceSequence(
  mapping: Mapping,
  { engine }: ModelRegistry,
  column: Column,
  ids: readonly unknown[],
): Promise<void> {
  let highest = 0n;
  // An id is a number, or the text of a bigint.
  for (const id of ids) if (BigInt(id as string) > highest) highest = BigInt(id as string);
  if (highest > 0n) await mapping.dialect.writes.reserveIds(engine, mapping, column, highest);
}
