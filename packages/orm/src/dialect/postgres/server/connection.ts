import { ConnectionError, DatabaseError } from '../../../errors.js';
import { BatchFailure } from '../../batch.js';
import type { Connection } from '../../connection-pool.js';
import { type BoundStatement, type Parameter, UnsentError } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { isLostConnection, isServerError } from '../session/failure-kinds.js';
import { sessionSql } from '../session/session-sql.js';
import { isCopy } from '../session/statement-kinds.js';
import type { TextResult } from '../session/text-session.js';
import type { ServerConfig } from './config.js';
import type { Link } from './link.js';
import { PinnedTypes } from './pinned-types.js';
import { sendBatch, sendCopy, sendQuery, sendRaw } from './send.js';

const CANCELLED = '57014';
const TRANSACTION_CONTROL = /^(?:begin|savepoint|release)\b/;

/** Runs statements over one link to a server, each within `timeouts.queryMs`. */
export class ServerConnection implements Connection<TextResult> {
  readonly #link: Link;
  readonly #config: ServerConfig;
  readonly #pinned = new PinnedTypes();

  constructor(link: Link, config: ServerConfig) {
    this.#link = link;
    this.#config = config;
  }

  get open(): boolean {
    return this.#link.open;
  }

  query(statement: BoundStatement): PromiseLike<Rows> {
    if (isCopy(statement))
      return this.open ? this.#run(sendCopy(this.#link.client, statement), 1) : Promise.reject(unsent());
    const pinned = this.#pinned;
    const answer = this.#run(sendQuery(this.#link.client, pinned.safe(statement)), 1);
    if (!pinned.isNew(statement)) return answer;
    return answer.then((rows) => {
      pinned.learn(statement, rows);
      return rows;
    });
  }

  async raw(sql: string, params: readonly Parameter[] = []): Promise<TextResult> {
    if (!this.open) throw unsent();
    try {
      return await this.#run(sendRaw(this.#link.client, sql, params), 1);
    } catch (error) {
      // The transaction would stay open for the connection's next user.
      if (sql === sessionSql.rollback) this.#link.destroy();
      throw error;
    }
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    const { queryMs } = this.#config;
    const isWork = ({ sql }: BoundStatement): boolean => !TRANSACTION_CONTROL.test(sql);
    const count = queryMs > 0 ? Math.max(statements.filter(isWork).length, 1) : 1;
    // The answers all come at the end, so only the server can time each of several statements.
    const limitAt = count > 1 ? statements.findIndex(isWork) : statements.length;
    const all =
      count > 1
        ? statements.toSpliced(limitAt, 0, { sql: sessionSql.limitStatements(queryMs), params: [] })
        : statements;
    try {
      if (all.length === 1) return [await this.query(all[0] as BoundStatement)];
      const safe = all.map((statement) => this.#pinned.safe(statement));
      const results = await this.#run(sendBatch(this.#link.client, safe), count);
      for (const [at, statement] of all.entries())
        if (this.#pinned.isNew(statement)) this.#pinned.learn(statement, results[at] as Rows);
      return results.toSpliced(limitAt, 1);
    } catch (error) {
      const { index = 0 } = (error instanceof DatabaseError ? error.cause : error) as { index?: number };
      throw new BatchFailure(index > limitAt ? index - 1 : index, error);
    }
  }

  async ping(): Promise<void> {
    const { connectMs, queryMs } = this.#config;
    const limit = Math.min(connectMs || Infinity, queryMs || Infinity, 10_000);
    const timer = setTimeout(() => this.#link.destroy(), limit);
    await sendRaw(this.#link.client, sessionSql.ping, []).finally(() => clearTimeout(timer));
  }

  close(): Promise<void> {
    return this.#link.close();
  }

  #run<T>(answer: PromiseLike<T>, statements: number): PromiseLike<T> {
    if (!this.open) return Promise.reject(unsent());
    return this.#config.queryMs > 0
      ? this.#inTime(answer, statements)
      : answer.then(undefined, this.#rethrow);
  }

  /** It settles only once a cancel has landed or the link is cut, so that none can hit a later statement. */
  async #inTime<T>(answer: PromiseLike<T>, statements: number): Promise<T> {
    const { queryMs, cancelMs } = this.#config;
    const start = performance.now();
    let cancelling: Promise<void> | undefined;
    let timer = setTimeout(
      () => {
        timer = setTimeout(() => this.#link.destroy(), cancelMs);
        cancelling = this.#link.cancel().catch(() => this.#link.destroy());
      },
      Math.min(queryMs * statements, 2 ** 31 - 1),
    );
    try {
      return await answer.then(undefined, this.#rethrow);
    } catch (cause) {
      const wasCancelled = isServerError(cause) && cause.code === CANCELLED;
      if (wasCancelled && (cancelling || performance.now() - start >= queryMs)) {
        throw new DatabaseError('The statement took longer than timeouts.queryMs and was cancelled.', {
          cause,
          code: CANCELLED,
        });
      }
      if (!cancelling || isServerError(cause)) throw cause;
      throw new ConnectionError('No answer came from the database within timeouts.queryMs.', { cause });
    } finally {
      await cancelling;
      clearTimeout(timer);
    }
  }

  readonly #rethrow = (error: unknown): never => {
    if (isLostConnection(error)) this.#link.destroy();
    throw error;
  };
}

function unsent(): UnsentError {
  return new UnsentError('The connection was lost, and any transaction on it rolled back.');
}
