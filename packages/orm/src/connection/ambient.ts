import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pool } from '../dialect/driver.js';
import {
  ISOLATION_LEVELS,
  type IsolationLevel,
  type SessionDialect,
  type Translate,
} from '../dialect/session.js';
import { SingleSessionPool } from '../dialect/single-session-pool.js';
import { CommitUnknownError, TransactionError } from '../errors.js';
import { notify } from './notify.js';
import type { TransactionOptions } from './options.js';
import { type Nesting, Transaction } from './transaction.js';
import { TransactionConnection } from './transaction-connection.js';
import { doomed, outlived } from './transaction-errors.js';

/** Where the calls of one asynchronous flow go. */
export interface Context {
  /** The driver, or a pinned connection. */
  readonly pool: Pool;
  /** The innermost one. */
  readonly transaction?: Transaction;
  /** Set once the work that this context was made for is over. */
  ended?: boolean;
}

interface Settings {
  readonly sessions: SessionDialect;
  readonly translate: Translate;
  readonly poolMs: number;
  readonly onAfterCommitError: (error: unknown) => unknown;
}

type Work<T> = () => T | Promise<T>;

/** Runs functions inside transactions, and tells each call which one it is in. */
export class Ambient {
  // Node turns its promise hooks on at the first `run`, so a program without transactions pays nothing.
  readonly #storage = new AsyncLocalStorage<Context | undefined>();
  readonly #driver: Pool;
  readonly #settings: Settings;

  constructor(driver: Pool, settings: Settings) {
    this.#driver = driver;
    this.#settings = settings;
  }

  /** The caller's context. A transaction's is still given after its end, so that late work is refused. */
  get context(): Context | undefined {
    const context = this.#storage.getStore();
    return context?.ended ? undefined : context;
  }

  /** Runs `work` as if no transaction were open and no connection pinned. */
  outside<T>(work: () => T): T {
    return this.context === undefined ? work() : this.#storage.run(undefined, work);
  }

  async transaction<T>(work: Work<T>, options: TransactionOptions, nesting: Nesting): Promise<T> {
    const context = this.context;
    const pool = context?.pool ?? this.#driver;
    const outer = context?.transaction;
    if (!outer) return this.#outermost(pool, work, options);
    if (options.isolation) await requireIsolation(outer, options.isolation);
    return this.#runTransaction({ pool, transaction: await outer.nest(nesting) }, work, options);
  }

  async pinned<T>(work: () => Promise<T>): Promise<T> {
    const outer = this.context;
    if (outer?.transaction)
      throw new TransactionError('This work needs a connection outside any transaction.');
    const lease = await (outer?.pool ?? this.#driver).reserve().catch(this.#rethrow);
    const pool = new SingleSessionPool(lease, this.#settings.poolMs);
    try {
      return await this.#runIn({ pool }, work);
    } finally {
      // Waits for work that was started and not awaited.
      await pool.reserve().finally(() => lease.release());
    }
  }

  onRollback(undo: () => void): void {
    const transaction = this.#deciding();
    if (transaction?.outcome === 'undone') undo();
    else if (transaction && transaction.outcome === undefined) transaction.undos.push(undo);
  }

  /** Gives a promise if the work was started at once. */
  onCommit(work: () => unknown): Promise<void> | undefined {
    const transaction = this.#deciding();
    if (!transaction) return this.#afterCommit(this.context?.pool ?? this.#driver, [work]);
    if (transaction.outcome === 'kept') return this.#afterCommit(this.#driver, [work]);
    if (transaction.outcome === undefined) transaction.afterCommit.push(work);
    return undefined;
  }

  /** Lets Node turn its promise hooks off again. */
  dispose(): void {
    this.#storage.disable();
  }

  /** The transaction on which the fate of the caller's writes now rests. */
  #deciding(): Transaction | undefined {
    let transaction = this.context?.transaction;
    while (transaction?.outcome === 'kept' && transaction.parent) transaction = transaction.parent;
    return transaction;
  }

  async #outermost<T>(pool: Pool, work: Work<T>, options: TransactionOptions): Promise<T> {
    const { sessions, translate, poolMs } = this.#settings;
    for (let attempt = 0; ; attempt++) {
      const session = await sessions.begin(pool, options.isolation).catch(this.#rethrow);
      const connection = new TransactionConnection(session, translate, poolMs);
      const transaction = new Transaction(connection);
      let result: T;
      try {
        result = await this.#runTransaction({ pool, transaction }, work, options).finally(() =>
          session.release(),
        );
      } catch (error) {
        const retry = connection.conflicted && attempt < (options.retries ?? 0);
        if (!retry || error instanceof CommitUnknownError) throw error;
        // Rivals that all came back at once would collide again.
        await sleep(Math.random() * Math.min(5 * 2 ** attempt, 250));
        continue;
      }
      const { afterCommit } = transaction;
      if (afterCommit.length > 0) await this.#afterCommit(pool, afterCommit.splice(0));
      return result;
    }
  }

  async #runTransaction<T>(
    context: Context & { readonly transaction: Transaction },
    work: Work<T>,
    options: TransactionOptions,
  ): Promise<T> {
    const { transaction } = context;
    if (!transaction.open) throw outlived();
    let result: T;
    try {
      // Awaited inside, since a lazy thenable such as a drizzle query starts only then.
      result = await this.#storage.run(context, async () => await work());
    } catch (error) {
      await transaction.end('undo');
      throw error;
    }
    if (!transaction.open) throw outlived();
    await transaction.end(options.rollback ? 'undo' : 'keep');
    if (transaction.failure) throw doomed(transaction.failure);
    return result;
  }

  async #runIn<T>(context: Context, work: Work<T>): Promise<T> {
    try {
      return await this.#storage.run(context, async () => await work());
    } finally {
      context.ended = true;
    }
  }

  async #afterCommit(pool: Pool, callbacks: readonly (() => unknown)[]): Promise<void> {
    for (const callback of callbacks) {
      try {
        await this.#runIn({ pool }, callback);
      } catch (error) {
        notify('onAfterCommitError', this.#settings.onAfterCommitError, error);
      }
    }
  }

  readonly #rethrow = (error: unknown): never => {
    throw this.#settings.translate(error);
  };
}

async function requireIsolation(outer: Transaction, wanted: IsolationLevel): Promise<void> {
  const actual = await outer.run((session) => session.isolation());
  if (ISOLATION_LEVELS.indexOf(actual) >= ISOLATION_LEVELS.indexOf(wanted)) return;
  throw new TransactionError(
    `A nested transaction cannot be ${wanted} inside one that is ${actual}. Set isolation on the outermost one.`,
  );
}
