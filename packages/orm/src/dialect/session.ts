import type {
  BoundStatement,
  Driver,
  DriverSettings,
  Parameter,
  Pool,
  RawResult,
  Session,
} from './driver.js';
import type { DescribeColumns, Rows } from './executor.js';

/** From the weakest to the strictest. */
export const ISOLATION_LEVELS = ['read committed', 'repeatable read', 'serializable'] as const;

export type IsolationLevel = (typeof ISOLATION_LEVELS)[number];

/**
 * How a vendor talks to its database. Every pool, session and result that it is handed comes from its own
 * driver, so an implementation may declare its own kind of `RawResult` for them.
 */
export interface SessionDialect {
  /** Checks the URL at once, and connects on first use. */
  createDriver(url: string, settings: DriverSettings): Driver;
  /** Brings values into the form that the driver sends, and refuses those that have none. */
  encodeParameters(values: readonly unknown[]): Parameter[];
  /** A conflict between transactions must become a `DatabaseError` with the code `40001` or `40P01`. */
  errorTranslator(describe: DescribeColumns): Translate;
  /** Reserves a connection for a transaction. The server's default isolation applies if none is given. */
  begin(pool: Pool, isolation: IsolationLevel | undefined): Promise<TransactionSession>;
  openCursor(request: CursorRequest): Promise<Cursor>;
  /** Made once for each database, so it may keep what it learns from the catalog. */
  createRawRunner(): RawRunner;
  /** What `db.drizzle` gives. */
  createDrizzle(bridge: DrizzleBridge): object;
}

/** Turns what a driver threw into one of our errors, and passes ours through. No message holds a parameter. */
export type Translate = (error: unknown, statement?: BoundStatement) => Error;

/**
 * The connection of one open transaction. Calls never overlap, and reject with the driver's own errors.
 * BEGIN and SAVEPOINT may be held back to travel with the next statement.
 */
export interface TransactionSession extends Session {
  /** No name is used twice in a transaction, and none needs quotes. */
  savepoint(name: string): Promise<void>;
  releaseSavepoint(name: string): Promise<void>;
  /** Undoes what followed the savepoint, and removes it. */
  rollBackTo(name: string): Promise<void>;
  isolation(): Promise<IsolationLevel>;
  /** Resolves only if the writes are stored. Rejects with an `UnsentError` if COMMIT certainly never left. */
  commit(): Promise<void>;
  rollBack(): Promise<void>;
  /** Gives the connection back. Called once, last. */
  release(): void;
}

/** Runs a step in its turn on the caller's session, and rejects with a translated error. */
export type OnSession = <T>(step: (session: Session) => PromiseLike<T>) => Promise<T>;

export interface CursorRequest {
  readonly statement: BoundStatement;
  /** Undefined inside a transaction. */
  readonly pool: Pool | undefined;
  /** Reaches the caller's transaction, or else `pool`. Others use both between the cursor's batches. */
  readonly onSession: OnSession;
  readonly translate: Translate;
}

/** Rejects with translated errors. */
export interface Cursor {
  /** Fewer rows than were asked for are the last. */
  fetch(count: number): Promise<Rows>;
  /** Never rejects: a cursor that cannot be closed went with its transaction or its connection. */
  close(): Promise<void>;
}

/** Where a user's SQL runs: in their transaction, or else on a pool. */
export type RawTarget =
  | { readonly transaction: Session; readonly pool?: undefined }
  | { readonly transaction?: undefined; readonly pool: Pool };

/** Runs the SQL that users write themselves. */
export interface RawRunner {
  /** Throws for text that must not be sent, such as a COMMIT. That dooms no transaction. */
  check(sql: string, where: { readonly inTransaction: boolean }): void;
  /** Leaves no transaction open on a pool's connection. */
  run(statement: BoundStatement, target: RawTarget): Promise<RawResult>;
  /** The rows as `db.raw` gives them. */
  objects(result: RawResult): Record<string, unknown>[];
}

/** What a drizzle database needs to join the ambient transaction. */
export interface DrizzleBridge<Result extends RawResult = RawResult> {
  /** Gives what `RawRunner.run` gave. */
  run(sql: string, params: readonly unknown[]): Promise<Result>;
  transaction<T>(work: () => Promise<T>): Promise<T>;
}
