import type { Change } from './change.js';
import type { SchemaConnection } from './schema.js';
import type { Statement } from './statements.js';
import type { Tables } from './table-shape.js';

/** The table in which a database remembers its migrations. */
export const HISTORY_TABLE = 'modelsmith_migrations';

/** One change of a migration, with every table as it is just before and just after. */
export interface Step {
  readonly change: Change;
  readonly before: Tables;
  readonly after: Tables;
  /** What existing rows get in the column that it adds or makes required, as SQL. */
  readonly backfill: string | undefined;
}

/** The signs that a database holds more than migrations know of, such as views on their tables. */
export interface Surroundings {
  /** The text of each earlier migration. */
  readonly earlierSql: readonly string[];
  readonly hasUnmanagedModels: boolean;
}

/** How a dialect writes migration files and applies them. */
export interface MigrationDialect {
  /**
   * A file's statements, without semicolons, in paragraphs. A paragraph may serve several steps, as the rebuild
   * of a table does. A new table's foreign keys come as steps of their own, once every table exists. Files are
   * read with `\n` for each line ending, so a line break in a string or a name must be an escape.
   */
  migrationSql(steps: readonly Step[], surroundings: Surroundings): string[][];
  /** Whether every value of one column type is known to survive the change to another. */
  keepsEveryValue(fromType: string, toType: string): boolean;

  splitStatements(script: string): Statement[];
  /** The text of each `--` comment, among which are the file's markers. */
  lineComments(script: string): string[];
  /** Whether a statement starts or ends a transaction, which is the runner's job. */
  steersTransaction(statement: Statement): boolean;
  /** Why else a statement cannot stand in a file: what it `has`, such as 'a COPY', and a sentence of advice. */
  refusalOf(statement: Statement): { readonly has: string; readonly advice: string } | undefined;

  /** False where DDL commits. Every file then runs statement by statement, and a failure says how far it got. */
  readonly transactionalDdl: boolean;
  readonly lock: MigrationLock;
  openHistory(db: SchemaConnection): Promise<HistoryTable>;
  /** Readies the connection for one file, before its transaction begins. */
  enterFile(db: SchemaConnection, statements: readonly Statement[]): Promise<FileSession>;
  /** Reads the error of a file's statement. It may come from another copy of this package. */
  explainFailure(error: unknown): { readonly reason: string; readonly needsNoTransaction: boolean };
}

/**
 * Keeps other processes from migrating, and is freed if this one dies. A dialect whose transactions exclude
 * each other needs none, since a file's transaction first reads the history again.
 */
export interface MigrationLock {
  /** Takes the lock for this connection if it is free, and never waits. */
  tryAcquire(db: SchemaConnection): Promise<boolean>;
  release(db: SchemaConnection): Promise<void>;
  /** Whether any connection holds it. */
  isHeld(db: SchemaConnection): Promise<boolean>;
}

/** The statements of the history. `add` and `write` take a name, checksum, state, detail and format, in that order. */
export interface HistoryTable {
  readonly exists: boolean;
  /** Must allow for a process that created it meanwhile, unless the lock rules that out. */
  readonly create: string;
  /** Gives `name`, `checksum`, `state`, `detail`, `format` and `recordedAt`, as a Date or as ISO text. */
  readonly read: string;
  /** Fails if the name has a row. */
  readonly add: string;
  /** Replaces the row of the name, if it has one. */
  readonly write: string;
  /** Takes a name. */
  readonly forget: string;
}

export interface FileSession {
  /** Runs a statement of the file, where that takes more than sending it. */
  run?(statement: Statement): Promise<void>;
  /** Runs after the last statement, in the file's transaction and before its row in the history. It may throw. */
  finish(): Promise<void>;
  /** Runs outside the transaction, however the file ended. Nothing that the file set may outlast it. */
  leave(): Promise<void>;
}
