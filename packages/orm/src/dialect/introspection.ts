import type { Field } from '@modelsmith/core';
import type { SchemaConnection } from './schema.js';
import type { ColumnShape, EnumShape, TableName, TableShape } from './table-shape.js';

/** How a dialect reads an existing database, for `inspect`, `adopt` and `migrate drift`. */
export interface Introspection {
  /** Throws if connecting to the URL would create a database, as a mistyped path would. */
  assertExists(url: string): void;
  /** Takes a fixed number of statements, or a few for each table. */
  readSchema(db: SchemaConnection): Promise<LiveSchema>;
  /** Whether two texts mean the same, since a database prints SQL its own way. Equal texts are not asked about. */
  isSameSql(db: SchemaConnection, comparison: SqlComparison): Promise<boolean>;
  /**
   * The statements, without semicolons, that rebuild the whole schema in an empty database: all that models
   * cannot say too, but not the history of migrations. Throws if a program that it needs is missing.
   */
  dumpSchema(db: SchemaConnection, url: string): Promise<string[]>;
  /**
   * Called on a pinned connection. The function that it gives is called now and then from outside, and tells
   * who holds a lock for which that connection is waiting, such as 'process 81'.
   */
  watchLocks?(db: SchemaConnection): Promise<() => Promise<string | undefined>>;
}

export interface LiveSchema {
  /** The schema that a name without one means. Tables, targets and enums in it have `schema: undefined`. */
  readonly defaultSchema: string | undefined;
  readonly tables: readonly LiveTable[];
  readonly enums: readonly EnumShape[];
}

/**
 * A table or a view, in the shape that a model of it would have. What the dialect's own DDL adds to serve a
 * model, such as a check on a length or a hidden column of an index, is folded back into that shape.
 */
export interface LiveTable extends TableShape {
  readonly columns: readonly LiveColumn[];
  /** Those that a model can declare. A database that does not name a key leaves its name empty. */
  readonly constraints: TableShape['constraints'];
  /** An `unmanaged` table can be read and written, but migrations could not alter it. */
  readonly kind: 'table' | 'unmanaged' | 'view';
  /** Why it gets no model, such as 'it is a partition of events'. */
  readonly skipped?: string | undefined;
  readonly comment?: string | undefined;
  /** What a model cannot say of it, such as 'Not mapped: trigger audit'. Each becomes a comment. */
  readonly notes: readonly string[];
}

export interface LiveColumn extends ColumnShape {
  readonly field: FieldChoice;
  /** Whether a trigger gives it its value. */
  readonly filledByTrigger?: boolean | undefined;
  /** The default that its type brings, as a domain does. */
  readonly typeDefault?: string | undefined;
  /** Whether its type refuses null, whatever `nullable` says of the column itself. */
  readonly typeRefusesNull?: boolean | undefined;
  readonly notes: readonly string[];
}

/** The field that holds a column's values. With these options, `columnType` gives the column's type again. */
export interface FieldChoice {
  /** A `custom` field holds the database's text, and needs the option `sqlType`. */
  readonly builder: Field['valueKind'];
  /** Plain data, such as `{ maxLength: 3, sqlType: 'char(3)' }`. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Of an array. */
  readonly element?: FieldChoice | undefined;
  /** Whether the model must supply the present time, since the column's default gives it in the wrong form. */
  readonly suppliesNow?: boolean | undefined;
}

export interface SqlComparison {
  readonly kind: 'type' | 'default' | 'expression' | 'indexPart';
  readonly table: TableName;
  /** The column, as the database has it, whose type, default or expression this is. */
  readonly column?: ColumnShape | undefined;
  /** As the model has it. */
  readonly declared: string;
  /** As `readSchema` gave it. */
  readonly found: string;
}
