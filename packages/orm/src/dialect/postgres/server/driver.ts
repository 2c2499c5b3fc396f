import { BatchFailure } from '../../batch.js';
import { ConnectionPool } from '../../connection-pool.js';
import type { BoundStatement, Driver, DriverSettings, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';
import { isStalePlan, mayBeStale } from '../session/failure-kinds.js';
import { sessionSql } from '../session/session-sql.js';
import type { PostgresLease, TextResult } from '../session/text-session.js';
import { readConfig } from './config.js';
import { ServerConnection } from './connection.js';
import { Connector } from './connector.js';

const MIN_CURSOR_CONNECTIONS = 10;
const CURSOR_IDLE_MS = 1_000;
const MAX_REVISED = 1000;
const HALF_AN_HOUR = 1_800_000;

/** Postgres over the network: one pool for statements and transactions, and one for cursors. */
export class ServerDriver implements Driver<TextResult> {
  readonly reserveExtra: (() => Promise<PostgresLease>) | undefined;
  readonly #pool: ConnectionPool<TextResult>;
  readonly #cursorPool: ConnectionPool<TextResult>;
  /** The texts under which statements with a stale plan have been prepared anew. */
  readonly #revised = new Map<string, string>();
  #revisions = 0;

  constructor(url: string, settings: DriverSettings) {
    const config = readConfig(url, settings);
    const { max, min, idleMs, prepare } = config;
    const { poolMs } = settings;
    const connector = new Connector(config);
    const connect = async (signal: AbortSignal): Promise<ServerConnection> =>
      new ServerConnection(await connector.connect(signal), config);
    // Behind a pooler, even a single connection is not a single session.
    const isOneSession = max === 1 && prepare;
    // Connections that were opened together should not all retire together.
    const lifetimeMs = (): number => (config.lifetimeMs ?? HALF_AN_HOUR * (1 + Math.random())) || Infinity;
    this.#pool = new ConnectionPool({
      connect,
      poolMs,
      max,
      min,
      idleMs,
      lifetimeMs: isOneSession ? undefined : lifetimeMs,
    });
    this.#cursorPool = new ConnectionPool({
      connect,
      poolMs,
      max: Math.max(max, MIN_CURSOR_CONNECTIONS),
      idleMs: CURSOR_IDLE_MS,
    });
    this.reserveExtra = isOneSession ? undefined : () => this.#cursorPool.reserve();
  }

  query(statement: BoundStatement): PromiseLike<Rows> {
    const { sql, params } = statement;
    const revised = this.#revised.size > 0 ? this.#revised.get(sql) : undefined;
    return this.#pool
      .query(revised ? { ...statement, sql: revised } : statement)
      .then(undefined, (error: unknown) => {
        if (!statement.prepare || !isStalePlan(error)) throw error;
        if (revised === this.#revised.get(sql)) this.#revise(sql);
        return this.#pool.query({ sql, params });
      });
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    try {
      return await this.#pool.batch(statements);
    } catch (error) {
      if (!(error instanceof BatchFailure && mayBeStale(error.cause))) throw error;
      // The server has rolled the whole batch back, and postgres.js has dropped the plan.
      return this.#pool.batch(statements.map(({ sql, params }) => ({ sql, params })));
    }
  }

  raw(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    return this.#pool.raw(sql, params);
  }

  reserve(): Promise<PostgresLease> {
    return this.#pool.reserve();
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool.close(), this.#cursorPool.close()]);
  }

  // postgres.js prepares a statement again when a column's type has changed, but keeps the stale one for
  // good when only its length or precision has. A new text is a new statement on every connection.
  #revise(sql: string): void {
    if (this.#revised.size >= MAX_REVISED) this.#revised.clear();
    this.#revised.set(sql, sessionSql.revised(sql, ++this.#revisions));
  }
}
