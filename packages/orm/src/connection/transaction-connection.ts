import type { Session, TextResult } from '../dialect/driver.js';
import type { Rows } from '../dialect/executor.js';
import { isConflict, mayBeStale } from '../dialect/postgres/session/failure-kinds.js';
import { sessionSql } from '../dialect/postgres/session/session-sql.js';
import { keepsSchema } from '../dialect/postgres/session/statement-kinds.js';
import { strayTransaction } from '../dialect/postgres/session/translate-error.js';
import type { Parameter } from '../dialect/postgres/values/wire-parameters.js';

const USES_BEFORE_PREPARING = 4;
const MAX_COUNTED = 1000;
const GUARD = 'modelsmith_guard';

/**
 * The connection of one open transaction.
 *
 * A statement that was prepared before a column changed fails once. Outside a transaction the driver just
 * repeats it, but here it would take the transaction along. So statements run unprepared until they recur,
 * and their first prepared run is made under a savepoint. From then on this transaction's locks keep
 * others from changing the tables.
 */
export class TransactionConnection implements Session {
  /** Whether a statement lost to another transaction. */
  conflicted = false;
  /** Since when no statement has been running; undefined while one is. */
  idleSince: number | undefined;
  readonly #session: Session;
  readonly #uses = new Map<string, number>();

  constructor(session: Session) {
    this.#session = session;
  }

  query(sql: string, params: readonly Parameter[], prepare: boolean): Promise<Rows> {
    if (!prepare) return this.#watch(this.#session.query(sql, params, false));
    if (this.#uses.size > MAX_COUNTED) this.#uses.clear();
    const uses = this.#uses.get(sql) ?? 0;
    this.#uses.set(sql, uses + 1);
    if (uses === USES_BEFORE_PREPARING) return this.#watch(this.#firstPrepared(sql, params));
    return this.#watch(this.#session.query(sql, params, uses > USES_BEFORE_PREPARING));
  }

  async text(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    const result = await this.#watch(this.#session.text(sql, params));
    if (result.commands.every(keepsSchema)) return result;
    this.#uses.clear();
    if (result.commands.includes('COMMIT')) throw strayTransaction();
    // Going back to a savepoint has the same tag as ending the transaction.
    if (result.commands.includes('ROLLBACK')) {
      await this.control(sessionSql.requireTransaction).catch((cause: unknown) => {
        throw strayTransaction({ cause });
      });
    }
    return result;
  }

  /** Runs one of our own statements that steer the transaction. */
  control(sql: string): Promise<TextResult> {
    return this.#watch(this.#session.text(sql));
  }

  async #firstPrepared(sql: string, params: readonly Parameter[]): Promise<Rows> {
    await this.#session.text(sessionSql.savepoint(GUARD));
    try {
      const rows = await this.#session.query(sql, params, true);
      await this.#session.text(sessionSql.release(GUARD));
      return rows;
    } catch (error) {
      if (!mayBeStale(error)) throw error;
      await this.#session.text(sessionSql.rollbackTo(GUARD));
      return this.#session.query(sql, params, true);
    }
  }

  async #watch<T>(statement: PromiseLike<T>): Promise<T> {
    this.idleSince = undefined;
    try {
      return await statement;
    } catch (error) {
      this.conflicted ||= isConflict(error);
      throw error;
    } finally {
      this.idleSince = performance.now();
    }
  }
}
