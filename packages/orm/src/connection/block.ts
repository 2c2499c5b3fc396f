import { UnsentError } from '../dialect/driver.js';
import { sessionSql } from '../dialect/postgres/session/session-sql.js';
import type { Translate } from '../dialect/postgres/session/translate-error.js';
import { Turns } from '../dialect/turns.js';
import { CommitUnknownError, ConnectionError, TransactionError } from '../errors.js';
import type { TransactionConnection } from './transaction-connection.js';

/** What the blocks of one transaction share. */
interface Transaction {
  readonly connection: TransactionConnection;
  readonly translate: Translate;
  /** How long work may wait for a nested block in which nothing happens. */
  readonly stallMs: number;
}

/**
 * A transaction, or a savepoint in one. Its statements and nested blocks take turns, so rolling one block
 * back can undo nothing but that block's own writes.
 */
export class Block {
  readonly transaction: Transaction;
  readonly parent: Block | undefined;
  /** The first failed statement's error. A block that has one can only roll back. */
  failure: Error | undefined;
  outcome: 'kept' | 'undone' | 'unknown' | undefined;
  readonly undos: (() => void)[] = [];
  readonly afterCommit: (() => unknown)[] = [];
  readonly #depth: number;
  readonly #doomsParent: boolean;
  readonly #turns = new Turns();
  #child: Block | undefined;
  #begun: boolean;
  #discarding = false;
  #ending: Promise<void> | undefined;
  #watchdog: NodeJS.Timeout | undefined;

  constructor(transaction: Transaction, parent?: Block, doomsParent = false) {
    this.transaction = transaction;
    this.parent = parent;
    this.#doomsParent = doomsParent;
    this.#begun = parent === undefined;
    this.#depth = parent ? parent.#depth + 1 : 0;
  }

  get open(): boolean {
    return this.#ending === undefined;
  }

  /** Runs a statement in its turn. The statement rejects with a translated error. */
  async run<T>(statement: (connection: TransactionConnection) => Promise<T>): Promise<T> {
    await this.#waitForTurn();
    try {
      if (this.#discarding) throw outlived();
      if (this.failure) throw doomed(this.failure);
      return await statement(this.transaction.connection).catch((error: Error) => {
        this.failure = error;
        throw error;
      });
    } finally {
      this.#turns.pass();
    }
  }

  /** Opens a savepoint, which has this block's turn until it ends. */
  async nest(doomsParent: boolean): Promise<Block> {
    await this.#waitForTurn();
    if (this.failure || !this.open) {
      this.#turns.pass();
      throw this.failure ? doomed(this.failure) : outlived();
    }
    const child = new Block(this.transaction, this, doomsParent);
    this.#child = child;
    try {
      await child.run(async () => {
        await child.#control(sessionSql.savepoint(child.#savepoint));
        child.#begun = true;
      });
    } catch (error) {
      await child.end(false);
      throw error;
    }
    return child;
  }

  /**
   * Commits or releases if asked to and no statement failed, and otherwise rolls back. It rejects only
   * where keeping was tried and failed. Statements already asked for are part of what is kept, but a
   * nested block that nobody waited for may never finish, so it is rolled back.
   */
  end(keep: boolean): Promise<void> {
    this.#ending ??= this.#end(keep);
    return this.#ending;
  }

  get #savepoint(): string {
    return `modelsmith_${this.#depth}`;
  }

  async #end(keep: boolean): Promise<void> {
    clearTimeout(this.#watchdog);
    this.#discarding = !keep;
    await this.#child?.end(false).catch(() => {});
    await this.#turns.take();
    try {
      if (keep && !this.failure) await (this.parent ? this.#release(this.parent) : this.#commit());
    } finally {
      if (this.outcome === undefined) await this.#rollBack();
      if (this.parent) {
        if (this.#doomsParent) this.parent.failure ??= this.failure;
        this.parent.#child = undefined;
        this.parent.#turns.pass();
      }
    }
  }

  async #release(parent: Block): Promise<void> {
    await this.#control(sessionSql.release(this.#savepoint));
    this.outcome = 'kept';
    for (const undo of this.undos.splice(0)) parent.undos.push(undo);
    for (const work of this.afterCommit.splice(0)) parent.afterCommit.push(work);
  }

  async #commit(): Promise<void> {
    let commands: readonly string[];
    try {
      commands = await this.#control(sessionSql.commit);
    } catch (error) {
      if (!(error instanceof ConnectionError) || error instanceof UnsentError) throw error;
      this.outcome = 'unknown';
      throw new CommitUnknownError(
        'The connection was lost during COMMIT, so the transaction may or may not have been stored. ' +
          'Look for its writes before running it again.',
        { cause: error },
      );
    }
    if (commands[0] !== 'COMMIT') throw new TransactionError('The server rolled the transaction back.');
    this.outcome = 'kept';
    this.undos.length = 0;
  }

  async #rollBack(): Promise<void> {
    try {
      if (!this.parent) await this.#control(sessionSql.rollback);
      else if (this.#begun || this.failure) await this.#control(sessionSql.rollbackTo(this.#savepoint));
    } catch (error) {
      // The server rolls back by itself when a connection is lost; the caller's own error says more.
      if (this.parent) this.parent.failure ??= error as Error;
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

  async #control(sql: string): Promise<readonly string[]> {
    try {
      return (await this.transaction.connection.control(sql)).commands;
    } catch (error) {
      throw this.transaction.translate(error);
    }
  }

  #waitForTurn(): Promise<void> {
    if (!this.open) return Promise.reject(outlived());
    const turn = this.#turns.take();
    if (this.#turns.waiting > 0 && this.transaction.stallMs > 0 && !this.#watchdog) {
      this.#watchForStall(this.transaction.stallMs);
    }
    return turn;
  }

  // A long queue is fine while it moves. One that stands still is most likely waiting for itself.
  #watchForStall(delay: number): void {
    this.#watchdog = setTimeout(() => {
      this.#watchdog = undefined;
      if (this.#turns.waiting === 0) return;
      const { connection, stallMs } = this.transaction;
      const now = performance.now();
      const left = stallMs - (now - (connection.idleSince ?? now));
      if (left > 0) this.#watchForStall(left);
      else this.#turns.dismiss(() => stalled(stallMs));
    }, delay);
  }
}

/** Work went on after its transaction had ended. */
export function outlived(): TransactionError {
  return new TransactionError(
    'The transaction in which this work began has ended. Await it inside the transaction, ' +
      'or start it from db.onCommit().',
  );
}

/** A block went on after one of its statements had failed. */
export function doomed(failure: Error): TransactionError {
  return new TransactionError(
    'The transaction is rolled back because one of its statements failed. To recover from a failure, ' +
      `wrap the statement in a nested db.transaction(). The failure: ${failure.message}`,
    { cause: failure },
  );
}

function stalled(stallMs: number): TransactionError {
  return new TransactionError(
    `This work waited for a nested transaction that ran no statement for ${stallMs} ms. A nested transaction, ` +
      'or a write with receivers, must not wait for queries begun outside it. If it is only slow, raise timeouts.poolMs.',
  );
}
