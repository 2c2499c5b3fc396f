import { BatchFailure, causeOf, runBatch } from '../dialect/batch.js';
import type { BoundStatement, Pool, RawResult, Session } from '../dialect/driver.js';
import type { BatchItem, ReadOptions, Rows } from '../dialect/executor.js';
import type { Cursor, OnSession, RawRunner, SessionDialect, Translate } from '../dialect/session.js';
import { QueryDefinitionError } from '../errors.js';
import type { Ambient, Context } from './ambient.js';
import { notify } from './notify.js';
import type { ConnectionOptions } from './options.js';
import type { Replicas } from './replicas.js';
import type { RunningWork } from './running-work.js';
import type { WaitingReads } from './waiting-reads.js';

const MAY_BE_DDL = /\b(?:create|alter)\s/i;

interface Parts {
  readonly sessions: SessionDialect;
  readonly driver: Pool;
  readonly replicas: Replicas;
  readonly ambient: Ambient;
  readonly work: RunningWork;
  readonly waiting: WaitingReads;
  readonly rawRunner: RawRunner;
  readonly translate: Translate;
  readonly onQuery: ConnectionOptions['onQuery'];
}

/**
 * Sends each statement where it belongs: to the caller's transaction, a replica or the pool. On the way it
 * encodes the values, tells `onQuery`, and translates errors.
 */
export class Dispatcher {
  /** Counts up whenever SQL of the user's may have changed the schema. */
  schemaVersion = 0;
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  query(sql: string, values: readonly unknown[], options?: ReadOptions): Promise<Rows> {
    const { sessions, ambient, driver, work, waiting, translate, onQuery } = this.#parts;
    waiting.send();
    const context = ambient.context;
    let statement: BoundStatement;
    try {
      statement = { sql, params: sessions.encodeParameters(values), prepare: true };
      if (context !== undefined || onQuery !== undefined || options?.replica) {
        const send = (session: Session): PromiseLike<Rows> =>
          options?.unreported
            ? session.query(statement)
            : this.#report([{ sql, params: values }], () => session.query(statement));
        return this.#route(context, options, (to) => this.#run(to, [statement], send));
      }
      work.enter('new');
    } catch (error) {
      return Promise.reject(error);
    }
    // The usual case, with one promise between the driver and the caller.
    return driver.query(statement).then(this.#leave, (error: unknown) => {
      work.leave();
      throw translate(error, statement);
    }) as Promise<Rows>;
  }

  async batch(items: readonly BatchItem[], options?: ReadOptions): Promise<Rows[]> {
    if (items.length < 2)
      return Promise.all(items.map(({ sql, params }) => this.query(sql, params, options)));
    const { sessions, ambient } = this.#parts;
    const statements = items.map(({ sql, params }) => ({
      sql,
      params: sessions.encodeParameters(params),
      prepare: true,
    }));
    return this.#route(ambient.context, options, (to) =>
      this.#run(to, statements, (session) => this.#report(items, () => runBatch(session, statements))),
    );
  }

  async *stream(
    sql: string,
    values: readonly unknown[],
    options: ReadOptions & { readonly batchSize: number },
  ): AsyncGenerator<unknown[][], void, void> {
    const { sessions, ambient, work } = this.#parts;
    const { batchSize } = options;
    if (!Number.isInteger(batchSize) || batchSize < 1 || batchSize >= 2 ** 31) {
      throw new QueryDefinitionError('batchSize must be a whole number from 1 to 2147483647.');
    }
    const statement = { sql, params: sessions.encodeParameters(values) };
    const cursor = await this.#route(ambient.context, options, async (to) =>
      this.#report([{ sql, params: values }], () => this.#openCursor(to, statement)),
    );
    const endStream = work.openStream();
    try {
      for (let full = true; full; ) {
        const rows = await work.track('continued', () => cursor.fetch(batchSize));
        full = rows.length === batchSize;
        if (rows.length > 0) yield rows;
      }
    } finally {
      await work.track('continued', () => cursor.close()).catch(() => {});
      endStream();
    }
  }

  /** Runs SQL that a user wrote. */
  async raw(sql: string, values: readonly unknown[]): Promise<RawResult> {
    const { sessions, ambient, rawRunner } = this.#parts;
    const context = ambient.context;
    rawRunner.check(sql, { inTransaction: context?.transaction !== undefined });
    const statement = { sql, params: sessions.encodeParameters(values) };
    const result = await this.#route(context, undefined, (to) =>
      this.#run(to, [statement], (session) =>
        this.#report([{ sql, params: values }], () =>
          rawRunner.run(statement, to.transaction ? { transaction: session } : { pool: to.pool }),
        ),
      ),
    );
    if (MAY_BE_DDL.test(sql)) {
      // Others see the change only once it is committed.
      this.schemaVersion++;
      context?.transaction?.afterCommit.push(() => this.schemaVersion++);
    }
    return result;
  }

  readonly #leave = (rows: Rows): Rows => {
    this.#parts.work.leave();
    return rows;
  };

  /** Picks the server. Only a read outside any transaction or pinned connection may go to a replica. */
  #route<T>(
    context: Context | undefined,
    options: ReadOptions | undefined,
    go: (to: Context) => Promise<T>,
  ): Promise<T> {
    const { driver, replicas, work, waiting } = this.#parts;
    waiting.send();
    const pool = context?.pool ?? driver;
    const replica = options?.replica && !context?.transaction && pool === driver;
    return work.track(context ? 'continued' : 'new', () =>
      replica ? replicas.read((each) => go({ pool: each })) : go(context ?? { pool }),
    );
  }

  #run<T>(
    { transaction, pool }: Context,
    statements: readonly BoundStatement[],
    step: (session: Session) => PromiseLike<T>,
  ): Promise<T> {
    const translated = async (session: Session): Promise<T> => {
      try {
        return await step(session);
      } catch (error) {
        const failed = statements[error instanceof BatchFailure ? error.index : 0];
        throw this.#parts.translate(causeOf(error), failed);
      }
    };
    return transaction ? transaction.run(translated) : translated(pool);
  }

  /** Statements that share a round trip share its duration. Those after a failed one never ran. */
  #report<T>(items: readonly BatchItem[], send: () => PromiseLike<T>): PromiseLike<T> {
    const { onQuery } = this.#parts;
    if (!onQuery) return send();
    const start = performance.now();
    const tell = (ran: readonly BatchItem[]): void => {
      const durationMs = performance.now() - start;
      for (const { sql, params } of ran) notify('onQuery', onQuery, { sql, params, durationMs });
    };
    return send().then(
      (result) => {
        tell(items);
        return result;
      },
      (error: unknown) => {
        tell(error instanceof BatchFailure ? items.slice(0, error.index + 1) : items);
        throw error;
      },
    );
  }

  #openCursor(context: Context, statement: BoundStatement): Promise<Cursor> {
    const { sessions, ambient, translate } = this.#parts;
    const { pool, transaction } = context;
    // A batch asked for inside a later transaction on the same session runs there, or it would wait for itself.
    const sameSession = (other: Context): boolean =>
      transaction ? other.transaction?.connection === transaction.connection : other.pool === pool;
    const onSession: OnSession = (step) => {
      const current = ambient.context;
      return this.#run(current && sameSession(current) ? current : context, [statement], step);
    };
    return sessions.openCursor({ statement, pool: transaction ? undefined : pool, onSession, translate });
  }
}
