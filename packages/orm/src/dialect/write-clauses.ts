// The parts of a write that every dialect spells alike.

import { type SQL, sql } from 'drizzle-orm';
import { list, name, type Statement, slot, tableName } from './render.js';
import type { OnConflict, SetClause, Table, TableColumn } from './writes.js';

/** A parameter that the plan itself fills, from its rows. It cannot clash with a slot of the caller's. */
export function cell(at: number): SQL {
  return slot(-1 - at);
}

/** The parameters of a statement that holds both cells and slots. */
export function bindCells(
  { slots }: Statement,
  cells: readonly unknown[],
  values: readonly unknown[],
): unknown[] {
  return slots.map((at) => (at < 0 ? cells[-1 - at] : values[at]));
}

export function columnNames(columns: readonly TableColumn[]): SQL {
  return list(columns.map(({ sqlName }) => name(sqlName)));
}

export function columnOf(table: Table, { sqlName }: TableColumn): SQL {
  return sql`${tableName(table)}.${name(sqlName)}`;
}

export function keyOf(table: Table): SQL[] {
  return table.key.map((column) => columnOf(table, column));
}

export function setSql(set: readonly SetClause[]): SQL {
  return list(set.map(({ column, value }) => sql`${name(column.sqlName)} = ${value}`));
}

/** What follows the target of an ON CONFLICT clause, where a database has that clause. */
export function conflictAction(table: Table, { target, update, set }: OnConflict): SQL {
  if (!update) return sql`do nothing`;
  // With nothing to update, setting the target to itself still returns the stored row.
  const taken =
    update.length > 0
      ? update.map((column) => ({ column, value: sql`excluded.${name(column.sqlName)}` }))
      : target.map((column) => ({ column, value: columnOf(table, column) }));
  return sql`do update set ${setSql([...taken, ...set])}`;
}
