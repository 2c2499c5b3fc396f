import type { TransactionSession, Translate } from '../dialect/session.js';
import { isConflict } from './transaction-errors.js';

/** What a transaction shares with those nested in it. */
export class TransactionConnection {
  /** Whether a statement lost to another transaction. */
  conflicted = false;
  /** How long work may wait for a nested transaction in which nothing happens. */
  readonly stallMs: number;
  readonly #session: TransactionSession;
  readonly #translate: Translate;
  #idleSince: number | undefined = performance.now();
  #savepoints = 0;

  constructor(session: TransactionSession, translate: Translate, stallMs: number) {
    this.#session = session;
    this.#translate = translate;
    this.stallMs = stallMs;
  }

  /** For how long no statement has been running. */
  get idleMs(): number {
    return this.#idleSince === undefined ? 0 : performance.now() - this.#idleSince;
  }

  nextSavepointName(): string {
    return `modelsmith_${++this.#savepoints}`;
  }

  /** Rejects with a translated error. */
  async run<T>(statement: (session: TransactionSession) => PromiseLike<T>): Promise<T> {
    this.#idleSince = undefined;
    try {
      return await statement(this.#session);
    } catch (failure) {
      const error = this.#translate(failure);
      this.conflicted ||= isConflict(error);
      throw error;
    } finally {
      this.#idleSince = performance.now();
    }
  }
}
