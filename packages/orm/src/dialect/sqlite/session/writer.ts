import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError } from '../../../errors.js';
import type { BoundStatement, Parameter, RawResult, Session } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { Statement } from '../../statements.js';
import { strayTransaction } from '../../stray-transaction.js';
import { splitStatements, steersTransaction } from '../syntax/sql-text.js';
import type { SqliteValue } from '../values/parameters.js';
import type { Connection } from './connection.js';
import { isBusy } from './errors.js';
import { withPlainParameters } from './placeholders.js';

const STATEMENTS_A_TURN = 256;
const LONGEST_PAUSE_MS = 4;
const NOTHING: RawResult = { columns: [], rows: [], count: 0 };

let statements = 0;

/** Results come at once, so a loop of queries would keep timers and sockets waiting unless one now and then did not. */
export function fairly<T>(result: T): Promise<T> {
  return ++statements % STATEMENTS_A_TURN === 0 ? nextTurn(result) : Promise.resolve(result);
}

/** Tries again while another process holds the lock. SQLite's own waiting would stop the event loop. */
export async function whenFree<T>(attempt: () => T, limitMs: number): Promise<T> {
  for (let deadline: number | undefined; ; await sleep(1 + Math.random() * LONGEST_PAUSE_MS)) {
    try {
      return attempt();
    } catch (cause) {
      if (!isBusy(cause)) throw cause;
      deadline ??= performance.now() + (limitMs || Number.POSITIVE_INFINITY);
      if (performance.now() < deadline) continue;
      throw new DatabaseError(
        `Another connection kept the database locked for ${limitMs} ms. Keep transactions short, or raise timeouts.poolMs.`,
        { cause, code: '55P03' },
      );
    }
  }
}

/** The connection on which all writes and transactions run. Its caller sees to it that calls do not overlap. */
export class Writer implements Session {
  constructor(
    readonly connection: Connection,
    readonly limitMs: number,
  ) {}

  query(statement: BoundStatement): Promise<Rows> {
    try {
      return fairly(this.connection.query(statement));
    } catch (error) {
      return isBusy(error)
        ? whenFree(() => this.connection.query(statement), this.limitMs)
        : Promise.reject(error);
    }
  }

  /** Several statements stand or fall together, unless they manage that themselves. */
  async raw(script: string, params: readonly Parameter[] = []): Promise<RawResult> {
    const all = splitStatements(script);
    if (all.length > 1 && params.length > 0)
      throw new DatabaseError('Several statements cannot share parameters. Send each by itself.', {
        code: '42601',
      });
    const isOutside = !this.connection.inTransaction;
    const wraps = isOutside && all.length > 1 && !all.some(needsNoTransaction);
    try {
      if (wraps) await this.query({ sql: 'begin immediate', params: [] });
      let result = NOTHING;
      for (const { sql } of all) {
        const plain = withPlainParameters(sql, params as readonly SqliteValue[]);
        result = await whenFree(() => this.connection.raw(plain.sql, plain.params), this.limitMs);
      }
      if (wraps) await this.query({ sql: 'commit', params: [] });
      if (isOutside && this.connection.inTransaction) throw strayTransaction();
      return await fairly(result);
    } finally {
      if (isOutside) this.endTransaction();
    }
  }

  /** Rolls back whatever is still open, so that the connection's next user does not land in it. */
  endTransaction(): void {
    if (this.connection.inTransaction) this.connection.query({ sql: 'rollback', params: [] });
  }
}

function needsNoTransaction(statement: Statement): boolean {
  return (
    steersTransaction(statement) ||
    ['pragma', 'vacuum', 'attach', 'detach'].includes(statement.words[0] ?? '')
  );
}
