import {
  type ConnectionOptions,
  createEngine,
  type Drizzle,
  type Engine,
  type TransactionOptions,
} from './connection/engine.js';

/** A connection to one database. */
export interface Database {
  /** Runs SQL text with `$1`, `$2`… bound to `params`, and gives the rows as objects. */
  raw<Row = Record<string, unknown>>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
  /** Runs `work` in a transaction that every query inside it joins. A nested call is a savepoint. */
  transaction<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Runs `work` once the outermost transaction has committed, or at once outside one. */
  onCommit(work: () => unknown): void;
  /** A drizzle database that shares this one's connections and transactions. */
  readonly drizzle: Drizzle;
  /** Lets running work finish, then disconnects. */
  close(): Promise<void>;
}

const engines = new WeakMap<Database, Engine>();

/** Describes a database at `postgres://…`, `pglite:./folder` or `pglite:memory`. It connects on first use. */
export function createDatabase(url: string | undefined, options: ConnectionOptions = {}): Database {
  const engine = createEngine(url, options, () => undefined);
  const db: Database = {
    raw: (sql, params) => engine.raw(sql, params),
    transaction: (work, transactionOptions) => engine.transaction(work, transactionOptions),
    onCommit: (work) => engine.onCommit(work),
    get drizzle() {
      return engine.drizzle;
    },
    close: () => engine.close(),
  };
  engines.set(db, engine);
  return db;
}

/** The engine behind a database, for the ORM's own use. */
export function engineOf(db: Database): Engine {
  const engine = engines.get(db);
  if (!engine) throw new TypeError('Expected a database made by createDatabase().');
  return engine;
}
