import type { Dialect } from '../dialect/dialect.js';
import type { Driver, DriverSettings, Session, TextResult } from '../dialect/driver.js';
import type { DescribeColumns, Executor, ReadOptions, Rows } from '../dialect/executor.js';
import { type Cursor, type OnSession, ownCursor, sharedCursor } from '../dialect/postgres/session/cursor.js';
import { createDrizzle, type Drizzle } from '../dialect/postgres/session/drizzle-bridge.js';
import { runSelfContained } from '../dialect/postgres/session/self-contained.js';
import { copiesThroughClient, isTransactionControl } from '../dialect/postgres/session/statement-kinds.js';
import { ArrayTypes, type DescribedResult, objectRows } from '../dialect/postgres/session/text-rows.js';
import {
  errorTranslator,
  strayTransaction,
  type Translate,
} from '../dialect/postgres/session/translate-error.js';
import { encodeParameters, type Parameter } from '../dialect/postgres/values/wire-parameters.js';
import { ConnectionError, QueryDefinitionError, TransactionError } from '../errors.js';
import { Ambient, type Scope } from './ambient.js';
import { notify } from './notify.js';
import {
  type ConnectionOptions,
  checkConnectionOptions,
  checkTransactionOptions,
  driverSettings,
  type TransactionOptions,
} from './options.js';
import { Replicas } from './replicas.js';
import { RunningWork } from './running-work.js';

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
  readonly drizzle: Drizzle;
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
  return new AmbientEngine(url, options, errorTranslator(describe), choose);
}

class AmbientEngine implements Engine {
  readonly dialect: Dialect;
  readonly #driver: Driver;
  readonly #replicas: Replicas;
  readonly #ambient: Ambient;
  readonly #translate: Translate;
  readonly #onQuery: ConnectionOptions['onQuery'];
  readonly #work = new RunningWork();
  readonly #arrayTypes = new ArrayTypes();
  #drizzle: Drizzle | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    url: string | undefined,
    options: ConnectionOptions,
    translate: Translate,
    choose: ChooseDialect,
  ) {
    this.dialect = choose(url);
    const createDriver = (address: string | undefined, given: DriverSettings): Driver => {
      if (choose(address) === this.dialect)
        return this.dialect.session.createDriver(String(address).trim(), given);
      throw new ConnectionError('A replica must be the same kind of database as its primary.');
    };
    const settings = driverSettings(options, 'primary');
    const replicas = options.replicas?.map((each) => createDriver(each, driverSettings(options, 'replica')));
    this.#driver = createDriver(url, settings);
    this.#replicas = new Replicas(replicas ?? [], this.#driver);
    this.#translate = translate;
    this.#onQuery = options.onQuery;
    this.#ambient = new Ambient(this.#driver, {
      translate,
      poolMs: settings.poolMs,
      onAfterCommitError: options.onAfterCommitError ?? logAfterCommitError,
    });
  }

  query(sql: string, values: readonly unknown[], options?: ReadOptions): Promise<Rows> {
    const scope = this.#ambient.scope;
    let params: Parameter[];
    try {
      params = encodeParameters(values);
      if (scope !== undefined || this.#onQuery !== undefined || options?.replica) {
        const send = (session: Session): PromiseLike<Rows> =>
          this.#report(sql, values, () => session.query(sql, params, true));
        return this.#route(scope, options, (each) => this.#run(each, params, send));
      }
      this.#work.enter(false);
    } catch (error) {
      return Promise.reject(error);
    }
    // The usual case, with one promise between the driver and the caller.
    return this.#driver.query(sql, params, true).then(this.#leave, (error: unknown) => {
      this.#work.leave();
      throw this.#translate(error, params);
    }) as Promise<Rows>;
  }

  async *stream(
    sql: string,
    values: readonly unknown[],
    options: ReadOptions & { readonly batchSize: number },
  ): AsyncGenerator<unknown[][], void, void> {
    const { batchSize } = options;
    if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize >= 2 ** 31) {
      throw new QueryDefinitionError('batchSize must be a whole number from 1 to 2147483647.');
    }
    const params = encodeParameters(values);
    const cursor = await this.#route(this.#ambient.scope, options, (scope) =>
      Promise.resolve(this.#report(sql, values, () => this.#openCursor(scope, sql, params))),
    );
    const endStream = this.#work.openStream();
    try {
      for (let full = true; full; ) {
        const rows = await this.#work.track(true, () => cursor.fetch(batchSize));
        full = rows.length === batchSize;
        if (rows.length > 0) yield rows;
      }
    } finally {
      await this.#work.track(true, () => cursor.close()).catch(() => {});
      endStream();
    }
  }

  async raw<Row>(sql: string, params: readonly unknown[] = []): Promise<Row[]> {
    if (typeof sql !== 'string' || !Array.isArray(params)) {
      throw new QueryDefinitionError(
        "db.raw takes SQL text and an array: db.raw('select $1', [1]). Run a drizzle fragment with db.drizzle.execute().",
      );
    }
    // The caller vouches for the shape of the rows.
    return objectRows(await this.#text(sql, params)) as Row[];
  }

  async script(sql: string): Promise<void> {
    await this.#text(sql, []);
  }

  get drizzle(): Drizzle {
    this.#drizzle ??= createDrizzle({
      run: (sql, params) => this.#text(sql, params),
      transaction: (work) => this.transaction(work),
    });
    return this.#drizzle;
  }

  async transaction<T>(work: () => T | Promise<T>, options?: TransactionOptions): Promise<T> {
    if (typeof work !== 'function') {
      throw new TransactionError('db.transaction takes a function first: db.transaction(async () => { … }).');
    }
    if (options !== undefined) checkTransactionOptions(options);
    return this.#track(() => this.#ambient.transaction(work, options ?? {}, false));
  }

  atomic<T>(work: () => Promise<T>): Promise<T> {
    return this.#track(() => this.#ambient.transaction(work, {}, true));
  }

  pinned<T>(work: () => Promise<T>): Promise<T> {
    return this.#track(() => this.#ambient.pinned(work));
  }

  inTransaction(): boolean {
    return this.#ambient.scope?.block !== undefined;
  }

  onRollback(undo: () => void): void {
    this.#ambient.onRollback(undo);
  }

  onCommit(work: () => unknown): void {
    if (typeof work !== 'function') throw new TransactionError('db.onCommit takes a function.');
    const started = this.#ambient.onCommit(work);
    // Tracking fails only once the database is closed, when there is nothing left to hold up.
    if (started) this.#work.track(true, () => started).catch(() => {});
  }

  close(): Promise<void> {
    const scope = this.#ambient.scope;
    if (scope && (scope.block?.open ?? true)) {
      return Promise.reject(
        new TransactionError(
          'close() would wait for the transaction or callback that calls it. Call it outside.',
        ),
      );
    }
    this.#closing ??= this.#work.finish().then(async () => {
      this.#ambient.dispose();
      await Promise.all([this.#driver.close(), this.#replicas.close()]);
    });
    return this.#closing;
  }

  readonly #leave = (rows: Rows): Rows => {
    this.#work.leave();
    return rows;
  };

  #track<T>(work: () => Promise<T>): Promise<T> {
    return this.#work.track(this.#ambient.scope !== undefined, work);
  }

  /** Picks the server. Only a read outside any transaction or pinned connection may go to a replica. */
  #route<T>(
    scope: Scope | undefined,
    options: ReadOptions | undefined,
    go: (to: Scope) => Promise<T>,
  ): Promise<T> {
    const pool = scope?.pool ?? this.#driver;
    const replica = options?.replica && !scope?.block && pool === this.#driver;
    return this.#work.track(scope !== undefined, () =>
      replica ? this.#replicas.read((each) => go({ pool: each })) : go(scope ?? { pool }),
    );
  }

  #run<T>(
    scope: Scope,
    params: readonly Parameter[],
    step: (session: Session) => PromiseLike<T>,
  ): Promise<T> {
    const translated = async (session: Session): Promise<T> => {
      try {
        return await step(session);
      } catch (error) {
        throw this.#translate(error, params);
      }
    };
    return scope.block ? scope.block.run(translated) : translated(scope.pool);
  }

  #report<T>(sql: string, params: readonly unknown[], send: () => PromiseLike<T>): PromiseLike<T> {
    const onQuery = this.#onQuery;
    if (!onQuery) return send();
    const start = performance.now();
    return Promise.resolve(send()).finally(() =>
      notify('onQuery', onQuery, { sql, params, durationMs: performance.now() - start }),
    );
  }

  async #text(sql: string, values: readonly unknown[]): Promise<DescribedResult> {
    if (isTransactionControl(sql)) throw strayTransaction();
    if (copiesThroughClient(sql)) {
      throw new QueryDefinitionError('COPY cannot use STDIN or STDOUT here. Use INSERT or bulkCreate.');
    }
    const params = encodeParameters(values);
    return this.#route(this.#ambient.scope, undefined, (scope) =>
      this.#run(scope, params, async (session) => {
        const send = (): Promise<TextResult> =>
          scope.block ? session.text(sql, params) : runSelfContained(scope.pool, sql, params);
        return this.#arrayTypes.describe(await this.#report(sql, values, send), session);
      }),
    );
  }

  #openCursor(scope: Scope, sql: string, params: readonly Parameter[]): Promise<Cursor> {
    const { pool, block } = scope;
    if (!block && pool.reserveExtra) {
      return ownCursor(pool.reserveExtra, sql, params, (error) => this.#translate(error, params));
    }
    // A batch asked for inside a later block on the same session runs there, or it would wait for itself.
    const sameSession = (other: Scope): boolean =>
      block ? other.block?.transaction === block.transaction : other.pool === pool;
    const on: OnSession = (step) => {
      const current = this.#ambient.scope;
      return this.#run(current && sameSession(current) ? current : scope, params, step);
    };
    return sharedCursor(on, sql, params, !block);
  }
}

function logAfterCommitError(error: unknown): void {
  console.error('Modelsmith: work that ran after a commit failed. The commit stands.', error);
}
