import type { Field } from '@modelsmith/core';
import type { Table } from 'drizzle-orm';
import type { EnumShape, SchemaShape } from './table-shape.js';
import type { TableSpec } from './table-spec.js';

/** What a dialect may ask of a database while it reads or changes a schema. Every call joins the open transaction. */
export interface SchemaConnection {
  /** Rows as arrays. */
  query(sql: string, params: readonly unknown[]): Promise<unknown[][]>;
  /** Rows as objects. */
  raw<Row = Record<string, unknown>>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
  /** Runs statements that take no parameters. */
  script(sql: string): Promise<void>;
  transaction<T>(work: () => Promise<T>, options?: { readonly isolation?: 'read committed' }): Promise<T>;
  inTransaction(): boolean;
  /** Sends every call inside `work`, transactions included, over one connection. */
  pinned<T>(work: () => Promise<T>): Promise<T>;
}

export interface ColumnType {
  /**
   * Must change whenever the column has to, since migrations compare nothing else. It need not be what the DDL
   * says: a dialect may give `varchar(10)`, and write `TEXT` with a check.
   */
  readonly type: string;
  readonly enum?: EnumShape | undefined;
}

export interface ColumnUse {
  /** Whether it is part of the primary key, or of either end of a foreign key. */
  readonly isKey: boolean;
}

/** How a dialect makes tables of models. */
export interface SchemaDialect {
  /** The column of a field, with `sqlType`, `enum` and `precision` heeded. A foreign key's is its target's. */
  columnType(field: Field, use?: ColumnUse): ColumnType;
  /** The index that serves the lookup `search` on a column, if the database has one. */
  searchIndex?(column: string, language: string): { readonly sql: string; readonly using: string };
  /** What this database cannot do of a field, as sentences that follow its name. Asked as a model is defined. */
  fieldFaults(field: Field): string[];
  /** What this database cannot do of a table, as sentences. No such table is created or migrated. */
  tableFaults(table: TableSpec): string[];
  /** Creates what is missing, and leaves what exists as it is. Several processes may call it at once. */
  createTables(db: SchemaConnection, schema: SchemaShape): Promise<void>;
  /** Drops those that exist. They may refer to each other. */
  dropTables(db: SchemaConnection, schema: SchemaShape): Promise<void>;
  /** The drizzle table behind `Model.table`, with its columns keyed by field name. */
  drizzleTable(table: TableSpec): Table;
}
