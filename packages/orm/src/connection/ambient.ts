import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lease, Pool } from '../dialect/driver.js';
import {
  ISOLATION_LEVELS,
  type IsolationLevel,
  sessionSql,
} from '../dialect/postgres/session/session-sql.js';
import type { Translate } from '../dialect/postgres/session/translate-error.js';
import { SingleSessionPool } from '../dialect/single-session-pool.js';
import { CommitUnknownError, ConnectionError, TransactionError } from '../errors.js';
import { Block, doomed, outlived } from './block.js';
import { notify } from './notify.js';
import type { TransactionOptions } from './options.js';
import { TransactionConnection } from './transaction-connection.js';

/** Where the calls of one asynchronous flow go. */
export interface Scope {
  /** The driver, or a pinned connection. */
  readonly pool: Pool;
  readonly block?: Block;
  /** Set once the work that this scope was made for is over. */
  ended?: boolean;
}

interface Settings {
  readonly translate: Translate;
  readonly poolMs: number;
  readonly onAfterCommitError: (error: unknown) => unknown;
}

const BEGIN_ATTEMPTS = 3;

/** Runs functions inside transactions, and tells each call which one it is in. */
export class Ambient {
  // Node turns its promise hooks on at the first `run`, so a program without transactions pays nothing.
  readonly #storage = new AsyncLocalStorage<Scope | undefined>();
  readonly #driver: Pool;
  readonly #settings: Settings;

  constructor(driver: Pool, settings: Settings) {
    this.#driver = driver;
    this.#settings = settings;
  }

  /** The caller's scope. A transaction's is still given after its end, so that late work is refused. */
  get scope(): Scope | undefined {
    const scope = this.#storage.getStore();
    return scope?.ended ? undefined : scope;
  }

  async transaction<T>(work: () => T | Promise<T>, options: TransactionOptions, atomic: boolean): Promise<T> {
    const scope = this.scope;
    const pool = scope?.pool ?? this.#driver;
    if (!scope?.block) return this.#outermost(pool, work, options);
    if (options.isolation) await this.#requireIsolation(scope.block, options.isolation);
    return this.#runBlock({ pool, block: await scope.block.nest(atomic) }, work, options);
  }

  async pinned<T>(work: () => Promise<T>): Promise<T> {
    const outer = this.scope;
    if (outer?.block) throw new TransactionError('This work needs a connection outside any transaction.');
    const lease = await this.#reserve(outer?.pool ?? this.#driver);
    const pool = new SingleSessionPool(lease, this.#settings.poolMs);
    try {
      return await this.#runScope({ pool }, work);
    } finally {
      // Waits for work that was started and not awaited.
      await pool.reserve().finally(() => lease.release());
    }
  }

  onRollback(undo: () => void): void {
    const block = this.#decidingBlock();
    if (block?.outcome === 'undone') undo();
    else if (block && block.outcome === undefined) block.undos.push(undo);
  }

  /** Gives a promise if the work was started at once. */
  onCommit(work: () => unknown): Promise<void> | undefined {
    const block = this.#decidingBlock();
    if (!block) return this.#afterCommit(this.scope?.pool ?? this.#driver, [work]);
    if (block.outcome === 'kept') return this.#afterCommit(this.#driver, [work]);
    if (block.outcome === undefined) block.afterCommit.push(work);
    return undefined;
  }

  /** Lets Node turn its promise hooks off again. */
  dispose(): void {
    this.#storage.disable();
  }

  /** The block on which the fate of the caller's writes now rests. */
  #decidingBlock(): Block | undefined {
    let block = this.scope?.block;
    while (block?.outcome === 'kept' && block.parent) block = block.parent;
    return block;
  }

  async #outermost<T>(pool: Pool, work: () => T | Promise<T>, options: TransactionOptions): Promise<T> {
    const { translate, poolMs } = this.#settings;
    for (let attempt = 0; ; attempt++) {
      const lease = await this.#begin(pool, options.isolation);
      const connection = new TransactionConnection(lease);
      const block = new Block({ connection, translate, stallMs: poolMs });
      let result: T;
      try {
        result = await this.#runBlock({ pool, block }, work, options).finally(() => lease.release());
      } catch (error) {
        const retry = connection.conflicted && attempt < (options.retries ?? 0);
        if (!retry || error instanceof CommitUnknownError) throw error;
        // Rivals that all came back at once would collide again.
        await sleep(Math.random() * Math.min(5 * 2 ** attempt, 250));
        continue;
      }
      if (block.afterCommit.length > 0) await this.#afterCommit(pool, block.afterCommit.splice(0));
      return result;
    }
  }

  async #runBlock<T>(
    scope: Scope & { readonly block: Block },
    work: () => T | Promise<T>,
    options: TransactionOptions,
  ): Promise<T> {
    const { block } = scope;
    if (!block.open) throw outlived();
    let result: T;
    try {
      // Awaited inside, since a lazy thenable such as a drizzle query starts only then.
      result = await this.#storage.run(scope, async () => await work());
    } catch (error) {
      await block.end(false);
      throw error;
    }
    if (!block.open) throw outlived();
    await block.end(!options.rollback);
    if (block.failure) throw doomed(block.failure);
    return result;
  }

  async #runScope<T>(scope: Scope, work: () => T | Promise<T>): Promise<T> {
    try {
      return await this.#storage.run(scope, async () => await work());
    } finally {
      scope.ended = true;
    }
  }

  async #afterCommit(pool: Pool, callbacks: readonly (() => unknown)[]): Promise<void> {
    for (const callback of callbacks) {
      try {
        await this.#runScope({ pool }, callback);
      } catch (error) {
        notify('onAfterCommitError', this.#settings.onAfterCommitError, error);
      }
    }
  }

  // A pooled connection may have died unnoticed. Nothing has run on it yet, so another can take its place.
  async #begin(pool: Pool, isolation: IsolationLevel | undefined): Promise<Lease> {
    for (let attempt = 1; ; attempt++) {
      const lease = await this.#reserve(pool);
      try {
        await lease.text(sessionSql.begin(isolation));
        return lease;
      } catch (failure) {
        lease.release();
        const error = this.#settings.translate(failure);
        if (!(error instanceof ConnectionError) || attempt === BEGIN_ATTEMPTS) throw error;
      }
    }
  }

  async #reserve(pool: Pool): Promise<Lease> {
    try {
      return await pool.reserve();
    } catch (error) {
      throw this.#settings.translate(error);
    }
  }

  async #requireIsolation(block: Block, wanted: IsolationLevel): Promise<void> {
    const { rows } = await block.run((connection) =>
      connection.control(sessionSql.showIsolation).catch((error: unknown) => {
        throw this.#settings.translate(error);
      }),
    );
    const actual = rows[0]?.[0] as IsolationLevel;
    if (ISOLATION_LEVELS.indexOf(actual) >= ISOLATION_LEVELS.indexOf(wanted)) return;
    throw new TransactionError(
      `A nested transaction cannot be ${wanted} inside one that is ${actual}. Set isolation on the outermost one.`,
    );
  }
}
