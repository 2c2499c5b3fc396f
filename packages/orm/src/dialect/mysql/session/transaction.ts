import { ConnectionError } from '../../../errors.js';
import type { BoundStatement, Parameter, Pool } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { IsolationLevel, TransactionSession } from '../../session.js';
import type { MysqlLease, MysqlPool, MysqlResult } from './results.js';

const BEGIN_ATTEMPTS = 3;

/** A pooled connection may have died unnoticed. Nothing has run on it yet, so another can take its place. */
export async function begin(pool: Pool, isolation: IsolationLevel | undefined): Promise<TransactionSession> {
  for (let attempt = 1; ; attempt++) {
    const lease = await (pool as MysqlPool).reserve();
    try {
      await lease.raw(await beginSql(lease, isolation));
      return new MysqlTransaction(lease, isolation ?? 'read committed');
    } catch (error) {
      lease.release();
      if (!(error instanceof ConnectionError) || attempt === BEGIN_ATTEMPTS) throw error;
    }
  }
}

async function beginSql(lease: MysqlLease, isolation: IsolationLevel | undefined): Promise<string> {
  if (isolation === undefined || isolation === 'read committed') return 'begin';
  // MySQL's own repeatable read lets a transaction overwrite a change that it never saw.
  const isSafe = isolation === 'serializable' || (await lease.raw('do 0')).server.detectsLostUpdates;
  return `set transaction isolation level ${isSafe ? isolation : 'serializable'}; begin`;
}

/**
 * The server knows a savepoint by its depth. A new one replaces the last of that name, so releasing takes no
 * statement. Nor does a savepoint under which nothing runs.
 */
class MysqlTransaction implements TransactionSession {
  readonly #lease: MysqlLease;
  readonly #isolation: IsolationLevel;
  #depth = 0;
  /** How many of the open savepoints the server has been told of. */
  #sent = 0;

  constructor(lease: MysqlLease, isolation: IsolationLevel) {
    this.#lease = lease;
    this.#isolation = isolation;
  }

  async query(statement: BoundStatement): Promise<Rows> {
    if (this.#sent < this.#depth) await this.#sendSavepoints();
    return this.#lease.query(statement);
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<MysqlResult> {
    if (this.#sent < this.#depth) await this.#sendSavepoints();
    return this.#lease.raw(sql, params);
  }

  async savepoint(): Promise<void> {
    this.#depth++;
  }

  async releaseSavepoint(): Promise<void> {
    this.#depth--;
    this.#sent = Math.min(this.#sent, this.#depth);
  }

  /** Fails after a deadlock, which has ended the whole transaction. That dooms the enclosing ones too. */
  async rollBackTo(): Promise<void> {
    const [depth, isSent] = [this.#depth, this.#sent === this.#depth];
    await this.releaseSavepoint();
    if (isSent) await this.#lease.raw(`rollback to savepoint modelsmith_${depth}`);
  }

  async isolation(): Promise<IsolationLevel> {
    return this.#isolation;
  }

  async commit(): Promise<void> {
    await this.#lease.raw('commit and no chain no release');
  }

  async rollBack(): Promise<void> {
    await this.#lease.raw('rollback and no chain no release');
  }

  release(): void {
    this.#lease.release();
  }

  async #sendSavepoints(): Promise<void> {
    const statements: string[] = [];
    while (this.#sent < this.#depth) statements.push(`savepoint modelsmith_${++this.#sent}`);
    await this.#lease.raw(statements.join('; '));
  }
}
