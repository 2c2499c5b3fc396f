import { UnsentError } from '../dialect/driver.js';
import { Mutex } from '../dialect/mutex.js';
import type { TransactionSession } from '../dialect/session.js';
import { CommitUnknownError, ConnectionError } from '../errors.js';
import type { TransactionConnection } from './transaction-connection.js';
import { doomed, outlived, stalled } from './transaction-errors.js';

/** How a nested transaction's failed statement bears on the one around it. */
export type Nesting = 'recoverable' | 'doomsParent';

interface Savepoint {
  readonly name: string;
  readonly parent: Transaction;
  readonly nesting: Nesting;
}

/**
 * A transaction, or one nested in it by a savepoint. Its statements and nested transactions run one at a
 * time, so a rollback can undo nothing but its own writes.
 */
export class Transaction {
  readonly connection: TransactionConnection;
  /** The first failed statement's error. A transaction that has one can only roll back. */
  failure: Error | undefined;
  outcome: 'kept' | 'undone' | 'unknown' | undefined;
  readonly undos: (() => void)[] = [];
  readonly afterCommit: (() => unknown)[] = [];
  readonly #savepoint: Savepoint | undefined;
  readonly #mutex = new Mutex();
  #child: Transaction | undefined;
  #begun: boolean;
  #rollingBack = false;
  #ending: Promise<void> | undefined;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(connection: TransactionConnection, savepoint?: Savepoint) {
    this.connection = connection;
    this.#savepoint = savepoint;
    this.#begun = savepoint === undefined;
  }

  get parent(): Transaction | undefined {
    return this.#savepoint?.parent;
  }

  get open(): boolean {
    return this.#ending === undefined;
  }

  /** Runs a statement once those before it are over. Its failure dooms this transaction. */
  async run<T>(statement: (session: TransactionSession) => PromiseLike<T>): Promise<T> {
    await this.#lock();
    try {
      if (this.#rollingBack) throw outlived();
      if (this.failure) throw doomed(this.failure);
      return await this.connection.run(statement).catch((error: Error) => {
        this.failure = error;
        throw error;
      });
    } finally {
      this.#mutex.unlock();
    }
  }

  /** Opens a nested transaction, for which all other work in this one waits. */
  async nest(nesting: Nesting): Promise<Transaction> {
    await this.#lock();
    if (this.failure || !this.open) {
      this.#mutex.unlock();
      throw this.failure ? doomed(this.failure) : outlived();
    }
    const name = this.connection.nextSavepointName();
    const child = new Transaction(this.connection, { name, parent: this, nesting });
    this.#child = child;
    try {
      await child.run(async (session) => {
        await session.savepoint(name);
        child.#begun = true;
      });
    } catch (error) {
      await child.end('undo');
      throw error;
    }
    return child;
  }

  /**
   * Keeps the writes if asked to and no statement failed, and otherwise rolls back. It rejects only where
   * keeping was tried and failed. Statements already asked for are part of what is kept, but a nested
   * transaction that nobody waited for may never finish, so it is rolled back.
   */
  end(wish: 'keep' | 'undo'): Promise<void> {
    this.#ending ??= this.#end(wish);
    return this.#ending;
  }

  async #end(wish: 'keep' | 'undo'): Promise<void> {
    const savepoint = this.#savepoint;
    clearTimeout(this.#watchdog);
    this.#rollingBack = wish === 'undo';
    await this.#child?.end('undo').catch(() => {});
    await this.#mutex.lock();
    try {
      if (wish === 'keep' && !this.failure) await (savepoint ? this.#release(savepoint) : this.#commit());
    } finally {
      if (this.outcome === undefined) await this.#rollBack();
      if (savepoint) {
        const { parent, nesting } = savepoint;
        if (nesting === 'doomsParent') parent.failure ??= this.failure;
        parent.#child = undefined;
        parent.#mutex.unlock();
      }
    }
  }

  async #release({ name, parent }: Savepoint): Promise<void> {
    await this.connection.run((session) => session.releaseSavepoint(name));
    this.outcome = 'kept';
    for (const undo of this.undos.splice(0)) parent.undos.push(undo);
    for (const work of this.afterCommit.splice(0)) parent.afterCommit.push(work);
  }

  async #commit(): Promise<void> {
    try {
      await this.connection.run((session) => session.commit());
    } catch (error) {
      if (!(error instanceof ConnectionError) || error instanceof UnsentError) throw error;
      this.outcome = 'unknown';
      throw new CommitUnknownError(
        'The connection was lost during COMMIT, so the transaction may or may not have been stored. ' +
          'Look for its writes before running it again.',
        { cause: error },
      );
    }
    this.outcome = 'kept';
    this.undos.length = 0;
  }

  async #rollBack(): Promise<void> {
    const savepoint = this.#savepoint;
    try {
      if (!savepoint) await this.connection.run((session) => session.rollBack());
      else if (this.#begun || this.failure) {
        await this.connection.run((session) => session.rollBackTo(savepoint.name));
      }
    } catch (error) {
      // The savepoint went with its connection or its whole transaction. A failed statement says why.
      if (savepoint) savepoint.parent.failure ??= this.failure ?? (error as Error);
    }
    this.outcome = 'undone';
    this.afterCommit.length = 0;
    for (const undo of this.undos.splice(0).reverse()) {
      try {
        undo();
      } catch (error) {
        // A frozen instance, say, must not keep the others from being restored.
        console.error('Modelsmith: an instance could not be restored after a rollback.', error);
      }
    }
  }

  #lock(): Promise<void> {
    if (!this.open) return Promise.reject(outlived());
    const locked = this.#mutex.lock();
    const { stallMs } = this.connection;
    if (this.#mutex.waiting > 0 && stallMs > 0 && !this.#watchdog) this.#watchForStall(stallMs);
    return locked;
  }

  // A long queue is fine while it moves. One that stands still is most likely waiting for itself.
  #watchForStall(delay: number): void {
    this.#watchdog = setTimeout(() => {
      this.#watchdog = undefined;
      if (this.#mutex.waiting === 0) return;
      const { idleMs, stallMs } = this.connection;
      if (idleMs < stallMs) this.#watchForStall(stallMs - idleMs);
      else this.#mutex.rejectWaiters(() => stalled(stallMs));
    }, delay);
  }
}
