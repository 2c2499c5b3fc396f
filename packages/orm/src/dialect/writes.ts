// How a dialect inserts, updates and deletes. Shared code describes a write once, keeps the plan that it gets
// back, and runs that plan with each call's values:
//
//   const plan = dialect.writes.insert({ table, columns: [title], many: true, returning: [id], … });
//   const rows = await plan(engine, [['Emma'], ['Persuasion']], []); // [[1], [2]]
//
// A plan may send any number of statements. If it fails, it has stored nothing.

import type { Field } from '@modelsmith/core';
import type { SQL } from 'drizzle-orm';
import type { Codec, Encoded } from './codec.js';
import type { Executor, Rows } from './executor.js';

export interface TableColumn {
  readonly sqlName: string;
  readonly field: Field;
  readonly codec: Codec;
  /** Whether the database numbers it. */
  readonly isSerial: boolean;
}

export interface Table {
  readonly meta: { readonly schema: string | undefined; readonly table: string };
  readonly columns: readonly TableColumn[];
  /** The primary key. */
  readonly key: readonly TableColumn[];
}

/** `column = value`. The value sees the row as it was before the write, under the table's own name. */
export interface SetClause {
  readonly column: TableColumn;
  readonly value: SQL;
}

/** What to do with a new row that breaks a unique constraint. */
export interface OnConflict {
  /** The constraint's columns, or none for any constraint. A conflict on another one is an error. */
  readonly target: readonly TableColumn[];
  /** The condition of a partial unique index on the target. */
  readonly where: string | undefined;
  /** Whether the constraint takes two NULLs for equal. */
  readonly nullsNotDistinct?: boolean;
  /** The columns to take from the new row. Undefined to leave the stored row alone and not return it. */
  readonly update: readonly TableColumn[] | undefined;
  /** What an update sets besides. */
  readonly set: readonly SetClause[];
}

export interface Insert {
  readonly table: Table;
  /** What each row gives. There may be none. */
  readonly columns: readonly TableColumn[];
  /** Whether the plan is for any number of rows, and not for exactly one. */
  readonly many: boolean;
  /** If it updates, no two rows of a call have the same target. */
  readonly onConflict: OnConflict | undefined;
  /** Whether its transaction, if the one row is a duplicate, goes on to lock the stored row for an update. */
  readonly locksDuplicate: boolean;
  readonly returning: readonly TableColumn[];
}

/** Gives rows each their own values. A row holds those of `matched`, then those of `columns`. */
export interface RowUpdate {
  readonly table: Table;
  /** What finds the stored row: its key, then whatever else must be as expected. No row is named twice. */
  readonly matched: readonly TableColumn[];
  readonly columns: readonly TableColumn[];
  /** Whether the plan is for any number of rows, and not for exactly one. */
  readonly many: boolean;
  readonly set: readonly SetClause[];
  readonly returning: readonly TableColumn[];
}

/** The rows that a query picks. */
export interface PickedRows {
  readonly table: Table;
  /** The conditions, all of which must hold. Undefined if it takes a join, a slice or a lock to pick the rows. */
  readonly where: readonly SQL[] | undefined;
  /** The foreign keys from the table to itself: the columns that hold each, and those that it refers to. */
  readonly selfReferences: readonly {
    readonly near: readonly TableColumn[];
    readonly far: readonly TableColumn[];
  }[];
  /** A statement that locks the rows and selects these values of each. */
  select(outputs: readonly SQL[]): SQL;
}

export interface QueryUpdate {
  readonly rows: PickedRows;
  readonly set: readonly SetClause[];
  readonly returning: readonly TableColumn[];
}

export type Cells = readonly (Encoded | null)[];

/**
 * Writes rows, and gives the `returning` columns of those that it stored, in the order given. `count` is their
 * number, also where no value changed. `values` fill the slots of the `set` clauses.
 */
export type RowsPlan = (
  executor: Executor,
  rows: readonly Cells[],
  values: readonly unknown[],
) => Promise<Rows>;

/** Writes the rows that a query picks, and gives their `returning` columns in any order, and their `count`. */
export type QueryPlan = (executor: Executor, values: readonly unknown[]) => Promise<Rows>;

export type WriteVerb = 'insert' | 'update' | 'delete';

export interface Writes {
  insert(insert: Insert): RowsPlan;
  updateRows(update: RowUpdate): RowsPlan;
  update(update: QueryUpdate): QueryPlan;
  /** `byKey` tells that it picks one row at most. */
  delete(rows: PickedRows, traits: { readonly byKey: boolean }): QueryPlan;
  /**
   * The statements on a table that may store something although they count too few rows or too many. Left out
   * where none can.
   */
  indirect?(executor: Executor, table: Table): Promise<readonly WriteVerb[]>;
  /** Whether an INSERT that gives an id has the database number later rows above it, with no `reserveIds`. */
  readonly countsInsertedIds?: boolean;
  /** Sees to it that the database numbers later rows above `highest`, an id that a caller chose. */
  reserveIds(executor: Executor, table: Table, column: TableColumn, highest: bigint): Promise<void>;
}
