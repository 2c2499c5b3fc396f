import { runDetached } from '../dialect/detached.js';
import type { Dialect } from '../dialect/dialect.js';
import type { Driver } from '../dialect/driver.js';
import type { BatchItem, DescribeColumns, Executor, ReadOptions, Rows } from '../dialect/executor.js';
import type { RawRunner } from '../dialect/session.js';
import { ConnectionError, QueryDefinitionError, TransactionError } from '../errors.js';
import { Ambient } from './ambient.js';
import { Dispatcher } from './dispatcher.js';
import {
  type ConnectionOptions,
  checkConnectionOptions,
  checkTransactionOptions,
  driverSettings,
  type TransactionOptions,
} from './options.js';
import { Replicas } from './replicas.js';
import { RunningWork } from './running-work.js';
import { WaitingReads } from './waiting-reads.js';

/** A database without its models. Every call joins the ambient transaction. */
export interface Engine extends Executor {
  readonly dialect: Dialect;
  transaction<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Rows as objects, decoded as by `query`, and arrays too. Of several statements, the last one's. */
  raw<Row = Record<string, unknown>>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
  /** Runs any number of statements, unprepared. Outside a transaction, Postgres makes them one. */
  script(sql: string): Promise<void>;
  /** Sends every call inside `work`, transactions included, over one connection. */
  pinned<T>(work: () => Promise<T>): Promise<T>;
  /** Runs `work` outside the caller's transaction. */
  detached<T>(work: () => T): T;
  /** Leaves the caller's transaction able only to roll back, as a failed statement would. */
  doom(failure: Error): void;
  /** It differs once SQL of the user's, or a migration, may have changed the schema. */
  readonly schemaVersion: number;
  /** Whether the caller's read may wait for others: merging is on, and it is outside any transaction. */
  readonly mergesReads: boolean;
  /** Calls `send` at the end of this tick, or before any other statement. */
  sendSoon(send: () => void): void;
  /** Runs the statements of a read that several callers share. */
  readFor<T>(callers: number, work: () => Promise<T>): Promise<T>;
  /** The dialect's own kind of drizzle database. */
  readonly drizzle: object;
  /** Lets running work finish, then disconnects. */
  close(): Promise<void>;
}

/** Gives the dialect that a URL names, and throws if the URL is missing or names none. */
type ChooseDialect = (url: string | undefined) => Dialect;

/** Checks the URL and the options at once, and connects on first use. */
export function createEngine(
  url: string | undefined,
  options: ConnectionOptions,
  describe: DescribeColumns,
  choose: ChooseDialect,
): Engine {
  checkConnectionOptions(options);
  const dialect = choose(url);
  const refusal =
    (options.replicas?.length && dialect.refusals.of('replicas')) ||
    (options.timeouts?.queryMs && dialect.refusals.of('queryTimeout'));
  if (refusal) throw new ConnectionError(refusal);
  if (options.replicas?.some((replica) => choose(replica) !== dialect)) {
    throw new ConnectionError('A replica must be the same kind of database as its primary.');
  }
  return new AmbientEngine(dialect, String(url), options, describe);
}

class AmbientEngine implements Engine {
  readonly dialect: Dialect;
  readonly mayCopy: boolean;
  readonly #driver: Driver;
  readonly #replicas: Replicas;
  readonly #ambient: Ambient;
  readonly #dispatcher: Dispatcher;
  readonly #rawRunner: RawRunner;
  readonly #work = new RunningWork();
  readonly #waiting: WaitingReads;
  readonly #batchReads: boolean;
  #drizzle: object | undefined;
  #closing: Promise<void> | undefined;

  constructor(dialect: Dialect, url: string, options: ConnectionOptions, describe: DescribeColumns) {
    const sessions = dialect.session;
    const translate = sessions.errorTranslator(describe);
    const settings = driverSettings(options, 'primary');
    const replicas = (options.replicas ?? []).map((replica) =>
      sessions.createDriver(replica.trim(), driverSettings(options, 'replica')),
    );
    this.dialect = dialect;
    this.mayCopy = options.copy ?? true;
    this.#driver = sessions.createDriver(url.trim(), settings);
    this.#replicas = new Replicas(replicas, this.#driver);
    this.#rawRunner = sessions.createRawRunner();
    this.#ambient = new Ambient(this.#driver, {
      sessions,
      translate,
      poolMs: settings.poolMs,
      onAfterCommitError: options.onAfterCommitError ?? logAfterCommitError,
    });
    this.#batchReads = options.batchReads ?? true;
    this.#waiting = new WaitingReads((send) => this.#ambient.outside(send), options.onQuery !== undefined);
    this.#dispatcher = new Dispatcher({
      sessions,
      translate,
      driver: this.#driver,
      replicas: this.#replicas,
      ambient: this.#ambient,
      work: this.#work,
      waiting: this.#waiting,
      rawRunner: this.#rawRunner,
      onQuery: options.onQuery,
    });
  }

  query(sql: string, params: readonly unknown[], options?: ReadOptions): Promise<Rows> {
    return this.#dispatcher.query(sql, params, options);
  }

  get mergesReads(): boolean {
    return this.#batchReads && this.#ambient.context === undefined;
  }

  sendSoon(send: () => void): void {
    this.#waiting.add(send);
  }

  readFor<T>(callers: number, work: () => Promise<T>): Promise<T> {
    return this.#work.trackFor(callers, work);
  }

  batch(statements: readonly BatchItem[], options?: ReadOptions): Promise<Rows[]> {
    return this.#dispatcher.batch(statements, options);
  }

  stream(
    sql: string,
    params: readonly unknown[],
    options: ReadOptions & { readonly batchSize: number },
  ): AsyncGenerator<unknown[][], void, void> {
    return this.#dispatcher.stream(sql, params, options);
  }

  async raw<Row>(sql: string, params: readonly unknown[] = []): Promise<Row[]> {
    if (typeof sql !== 'string' || !Array.isArray(params)) {
      throw new QueryDefinitionError(
        "db.raw takes SQL text and an array: db.raw('select $1', [1]). Run a drizzle fragment with db.drizzle.execute().",
      );
    }
    // The caller vouches for the shape of the rows.
    return this.#rawRunner.objects(await this.#dispatcher.raw(sql, params)) as Row[];
  }

  async script(sql: string): Promise<void> {
    await this.#dispatcher.raw(sql, []);
  }

  get drizzle(): object {
    this.#drizzle ??= this.dialect.session.createDrizzle({
      run: (sql, params) => this.#dispatcher.raw(sql, params),
      transaction: (work) => this.transaction(work),
    });
    return this.#drizzle;
  }

  async transaction<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T> {
    if (typeof work !== 'function') {
      throw new TransactionError('db.transaction takes a function first: db.transaction(async () => { … }).');
    }
    if (options !== undefined) checkTransactionOptions(options);
    return this.#track(() => this.#ambient.transaction(work, options ?? {}, 'recoverable'));
  }

  atomic<T>(work: () => Promise<T>): Promise<T> {
    return this.#track(() => this.#ambient.transaction(work, {}, 'doomsParent'));
  }

  pinned<T>(work: () => Promise<T>): Promise<T> {
    return this.#track(() => this.#ambient.pinned(work));
  }

  detached<T>(work: () => T): T {
    return this.#ambient.outside(() => runDetached(work));
  }

  doom(failure: Error): void {
    const transaction = this.#ambient.context?.transaction;
    if (transaction) transaction.failure ??= failure;
  }

  get schemaVersion(): number {
    return this.#dispatcher.schemaVersion;
  }

  inTransaction(): boolean {
    return this.#ambient.context?.transaction !== undefined;
  }

  onRollback(undo: () => void): void {
    this.#ambient.onRollback(undo);
  }

  onCommit(work: () => unknown): Promise<void> | undefined {
    if (typeof work !== 'function') throw new TransactionError('db.onCommit takes a function.');
    const started = this.#ambient.onCommit(work);
    // Tracking fails only once the database is closed, when there is nothing left to hold up.
    if (started) this.#work.track('continued', () => started).catch(() => {});
    return started;
  }

  close(): Promise<void> {
    const context = this.#ambient.context;
    if (context && (context.transaction?.open ?? true)) {
      return Promise.reject(
        new TransactionError(
          'close() would wait for the transaction or callback that calls it. Call it outside.',
        ),
      );
    }
    this.#waiting.send();
    this.#closing ??= this.#work.finish().then(async () => {
      this.#ambient.dispose();
      await Promise.all([this.#driver.close(), this.#replicas.close()]);
    });
    return this.#closing;
  }

  #track<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting.send();
    return this.#work.track(this.#ambient.context ? 'continued' : 'new', work);
  }
}

function logAfterCommitError(error: unknown): void {
  console.error('Modelsmith: work that ran after a commit failed. The commit stands.', error);
}
