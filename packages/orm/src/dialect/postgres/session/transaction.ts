import { TransactionError } from '../../../errors.js';
import { BatchFailure, causeOf, runBatch } from '../../batch.js';
import { type BoundStatement, type Parameter, UnsentError } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { IsolationLevel, TransactionSession } from '../../session.js';
import { isLostConnection, mayBeStale } from './failure-kinds.js';
import { sessionSql } from './session-sql.js';
import { isCopy, keepsSchema } from './statement-kinds.js';
import type { PostgresLease, PostgresPool, TextResult } from './text-session.js';

const BEGIN_ATTEMPTS = 3;
const USES_BEFORE_PREPARING = 4;
const MAX_COUNTED = 1000;
const GUARD = 'modelsmith_guard';

/**
 * One open transaction. BEGIN and SAVEPOINT wait for the next statement and go in one batch with it, so that
 * it cannot run if they fail. COMMIT always goes alone, once every result has been seen.
 *
 *     begin; update …   →   update …   →   commit
 *
 * A statement that was prepared before a column changed fails once, which would take the transaction along.
 * So a statement runs prepared only where that failure can be undone: along with BEGIN, or under a savepoint
 * once it has recurred. From then on this transaction's locks keep others from changing its tables.
 */
export class PostgresTransaction implements TransactionSession {
  readonly #pool: PostgresPool;
  /** Undefined if it was lost and no other could be had. */
  #lease: PostgresLease | undefined;
  /** The BEGIN and SAVEPOINTs that the server has not seen yet. */
  #deferred: string[];
  #begun = false;
  readonly #uses = new Map<string, number>();

  constructor(pool: PostgresPool, lease: PostgresLease, isolation: IsolationLevel | undefined) {
    this.#pool = pool;
    this.#lease = lease;
    this.#deferred = [sessionSql.begin(isolation)];
  }

  async query(statement: BoundStatement): Promise<Rows> {
    // COPY is a dialogue, which no batch can hold.
    if (isCopy(statement)) return this.#sendDeferred().then(() => this.#connection.query(statement));
    try {
      return (await this.batch([statement]))[0] as Rows;
    } catch (error) {
      throw causeOf(error);
    }
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    const deferred = this.#deferred.splice(0);
    if (!this.#begun) return this.#tryPrepared(statements, deferred, [], sessionSql.rollback, deferred);
    const uses = statements.map((statement) => this.#countUse(statement));
    const chosen = statements.map((statement, at) =>
      (uses[at] ?? 0) < USES_BEFORE_PREPARING ? unprepared(statement) : statement,
    );
    if (!uses.includes(USES_BEFORE_PREPARING)) return this.#send(deferred, chosen, []);
    const before = [...deferred, sessionSql.savepoint(GUARD)];
    return this.#tryPrepared(chosen, before, [sessionSql.release(GUARD)], sessionSql.rollbackTo(GUARD), []);
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    await this.#sendDeferred();
    const result = await this.#connection.raw(sql, params);
    if (!result.commands.every(keepsSchema)) this.#uses.clear();
    return result;
  }

  async savepoint(name: string): Promise<void> {
    this.#deferred.push(sessionSql.savepoint(name));
  }

  async releaseSavepoint(name: string): Promise<void> {
    if (!this.#withdraw(name)) await this.#connection.raw(sessionSql.release(name));
  }

  async rollBackTo(name: string): Promise<void> {
    if (this.#withdraw(name)) return;
    // The locks that were taken since go too.
    this.#uses.clear();
    await this.#connection.raw(sessionSql.rollbackTo(name));
  }

  async isolation(): Promise<IsolationLevel> {
    return (await this.query({ sql: sessionSql.showIsolation, params: [] }))[0]?.[0] as IsolationLevel;
  }

  async commit(): Promise<void> {
    await this.#sendDeferred().catch((cause: unknown) => {
      throw isLostConnection(cause) ? lost({ cause }) : cause;
    });
    const { commands } = await this.#connection.raw(sessionSql.commit);
    if (commands[0] !== 'COMMIT') throw new TransactionError('The server rolled the transaction back.');
  }

  async rollBack(): Promise<void> {
    if (this.#begun) await this.#connection.raw(sessionSql.rollback);
  }

  release(): void {
    this.#lease?.release();
    this.#lease = undefined;
  }

  get #connection(): PostgresLease {
    if (!this.#lease) throw lost();
    return this.#lease;
  }

  /** Forgets a savepoint under which nothing was sent, and tells whether it was one. */
  #withdraw(name: string): boolean {
    return this.#deferred.at(-1) === sessionSql.savepoint(name) && this.#deferred.pop() !== undefined;
  }

  /** How often the statement has run before. */
  #countUse({ sql, prepare }: BoundStatement): number {
    if (!prepare) return 0;
    if (this.#uses.size > MAX_COUNTED) this.#uses.clear();
    const uses = this.#uses.get(sql) ?? 0;
    this.#uses.set(sql, uses + 1);
    return uses;
  }

  /** If a plan may have been stale, runs `undo`, and then the statements unprepared after `again`. */
  async #tryPrepared(
    statements: readonly BoundStatement[],
    before: readonly string[],
    after: readonly string[],
    undo: string,
    again: readonly string[],
  ): Promise<Rows[]> {
    try {
      const results = await this.#send(before, statements, after);
      for (const { sql, prepare } of statements) if (prepare) this.#uses.set(sql, USES_BEFORE_PREPARING + 1);
      return results;
    } catch (error) {
      const wasPrepared = error instanceof BatchFailure && statements[error.index]?.prepare;
      if (!wasPrepared || !mayBeStale(error.cause)) throw error;
      this.#uses.clear();
      await this.#connection.raw(undo);
      return this.#send(again, statements.map(unprepared), []);
    }
  }

  async #sendDeferred(): Promise<void> {
    if (this.#deferred.length > 0) await this.#send(this.#deferred.splice(0), [], []);
  }

  /** Sends the statements between our own, and gives only their results. */
  async #send(
    before: readonly string[],
    statements: readonly BoundStatement[],
    after: readonly string[],
  ): Promise<Rows[]> {
    const all = [...before.map(control), ...statements, ...after.map(control)];
    const begins = !this.#begun;
    this.#begun = true;
    for (let attempt = 1; ; attempt++) {
      try {
        const results = await runBatch(this.#connection, all);
        return results.slice(before.length, before.length + statements.length);
      } catch (error) {
        const index = error instanceof BatchFailure ? error.index : 0;
        const cause = causeOf(error);
        // A pooled connection may have died unnoticed. Nothing was committed, so another can take its place.
        if (begins && index === 0 && isLostConnection(cause) && attempt < BEGIN_ATTEMPTS) {
          this.release();
          this.#lease = await this.#pool.reserve();
          continue;
        }
        throw statements[index - before.length] ? new BatchFailure(index - before.length, cause) : cause;
      }
    }
  }
}

function control(sql: string): BoundStatement {
  return { sql, params: [] };
}

function unprepared({ sql, params }: BoundStatement): BoundStatement {
  return { sql, params };
}

function lost(options?: ErrorOptions): UnsentError {
  return new UnsentError('The connection was lost, and its transaction rolled back.', options);
}
