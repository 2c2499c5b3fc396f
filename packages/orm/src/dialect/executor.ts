/**
 * Rows as arrays, decoded alike on both backends: int2, int4 and floats as numbers, booleans, timestamps
 * as Dates (UTC when they have no zone, cut to milliseconds), bytea as a plain Uint8Array, JSON parsed,
 * and int8, numeric, date, time and all else as text. The caller owns the arrays and may change them.
 */
export type Rows = unknown[][] & {
  /** How many rows the statement returned or changed. */
  readonly count: number;
};

export interface ReadOptions {
  /** Read from a replica when there is one that answers and no transaction is open. */
  readonly replica?: boolean;
  /** A question of our own about the schema, which `onQuery` is not told of. */
  readonly unreported?: boolean;
}

export interface BatchItem {
  readonly sql: string;
  readonly params: readonly unknown[];
}

/**
 * What models need of a database. Every call joins the ambient transaction.
 *
 * A string parameter is the value's Postgres text form and is sent as it is, whatever type the server
 * infers: JSON text for jsonb, an array literal for an array.
 */
export interface Executor {
  /** Whether a large insert may go by the database's bulk loader, as the option `copy` says. */
  readonly mayCopy: boolean;
  /** Runs one prepared statement. */
  query(sql: string, params: readonly unknown[], options?: ReadOptions): Promise<Rows>;
  /**
   * Runs statements in order on one connection, in one round trip where the driver can. None runs after one
   * has failed. Writes that must stand or fall together still need `atomic`.
   */
  batch(statements: readonly BatchItem[], options?: ReadOptions): Promise<Rows[]>;
  /** Reads in batches through a cursor. Other queries may run between batches. */
  stream(
    sql: string,
    params: readonly unknown[],
    options: ReadOptions & { readonly batchSize: number },
  ): AsyncGenerator<unknown[][], void, void>;
  /**
   * Makes several steps one write: a transaction, or a savepoint inside one. Unlike in a nested
   * `transaction`, a statement that fails here also dooms the enclosing block, as it would on its own.
   */
  atomic<T>(work: () => Promise<T>): Promise<T>;
  /** A transaction, or a savepoint from whose failure the enclosing block can recover. */
  transaction<T>(work: () => Promise<T>, options?: { readonly rollback?: boolean }): Promise<T>;
  /** Whether the caller is inside a transaction of this database. */
  inTransaction(): boolean;
  /** Runs `undo`, latest first, if the current block or one around it rolls back. Outside one, never. */
  onRollback(undo: () => void): void;
  /**
   * Runs `work` once the outermost transaction has committed, or at once outside one. Its error goes to
   * `onAfterCommitError`. If it starts at once, the promise tells when it is over.
   */
  onCommit(work: () => unknown): Promise<void> | undefined;
}

/** Names the model and the fields behind a table's columns, for error messages and `.fields`. */
export type DescribeColumns = (place: {
  readonly schema: string | undefined;
  readonly table: string;
  readonly constraint: string | undefined;
  readonly columns: readonly string[];
  readonly isPrimaryKey?: boolean;
}) =>
  | { readonly model: string; readonly fields: readonly string[]; readonly constraint?: string }
  | undefined;
