import { tableSql } from '../dialect/postgres/schema/ddl.js';
import type { Catalog } from '../model/catalog.js';
import type { Column } from '../model/column.js';
import type { Mapping } from '../model/mapping.js';
import { ADVANCE_SEQUENCE } from '../sql/insert.js';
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
  { meta }: Mapping,
  { engine }: Catalog,
  column: Column,
  ids: readonly unknown[],
): Promise<void> {
  let highest = 0n;
  // An id is a number, or the text of a bigint.
  for (const id of ids) if (BigInt(id as string) > highest) highest = BigInt(id as string);
  if (highest === 0n) return;
  const params = [tableSql({ schema: meta.schema, name: meta.table }), column.sqlName, highest];
  const advance = (): Promise<unknown> => engine.query(ADVANCE_SEQUENCE, params);
  // In a transaction, the rollback frees the lock at once. A sequence keeps its value regardless.
  await (engine.inTransaction() ? engine.transaction(advance, { rollback: true }) : advance());
}
