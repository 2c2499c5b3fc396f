import { ConnectionError } from '../errors.js';
import { runBatch } from './batch.js';
import { detachedWaitError } from './detached.js';
import type { BoundStatement, Lease, Parameter, Pool, RawResult, Session } from './driver.js';
import type { Rows } from './executor.js';
import { leaseOf } from './lease.js';
import { Mutex } from './mutex.js';
import type { WaitLimit } from './wait-queue.js';

/** A pool of one session: while it is reserved, nobody else's statement reaches it. */
export class SingleSessionPool<Result extends RawResult = RawResult> implements Pool<Result> {
  readonly #session: Session<Result>;
  readonly #mutex = new Mutex();
  readonly #limit: WaitLimit;

  constructor(session: Session<Result>, poolMs: number) {
    this.#session = session;
    this.#limit = {
      ms: poolMs,
      error: () =>
        detachedWaitError(poolMs) ??
        new ConnectionError(
          `The only connection did not become free within ${poolMs} ms. A transaction holds it: ` +
            'keep transactions short, never make one wait for a query from outside it, or raise timeouts.poolMs.',
        ),
    };
  }

  query(statement: BoundStatement): Promise<Rows> {
    return this.#exclusively(() => this.#session.query(statement));
  }

  raw(sql: string, params?: readonly Parameter[]): Promise<Result> {
    return this.#exclusively(() => this.#session.raw(sql, params));
  }

  batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    return this.#exclusively(() => runBatch(this.#session, statements));
  }

  async reserve(): Promise<Lease<Result>> {
    await this.#mutex.lock(this.#limit);
    return leaseOf(this.#session, () => this.#mutex.unlock());
  }

  async #exclusively<T>(work: () => PromiseLike<T>): Promise<T> {
    await this.#mutex.lock(this.#limit);
    try {
      return await work();
    } finally {
      this.#mutex.unlock();
    }
  }
}
