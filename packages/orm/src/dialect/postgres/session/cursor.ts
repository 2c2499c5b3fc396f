import type { Pool, Session } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { Parameter } from '../values/wire-parameters.js';
import { sessionSql } from './session-sql.js';

/** Runs a step on the cursor's session, and rejects with a translated error. */
export type OnSession = <T>(step: (session: Session) => PromiseLike<T>) => Promise<T>;

export interface Cursor {
  fetch(count: number): Promise<Rows>;
  /** Never rejects: a cursor that cannot be closed went with its transaction or its connection. */
  close(): Promise<void>;
}

let cursors = 0;

/**
 * A cursor on a session that others use between its batches. Outside a transaction it must be held,
 * for which the server sets the whole result aside.
 */
export async function sharedCursor(
  on: OnSession,
  sql: string,
  params: readonly Parameter[],
  hold: boolean,
): Promise<Cursor> {
  const name = `modelsmith_cursor_${++cursors}`;
  await on((session) => session.query(sessionSql.declare(name, sql, hold), params, false));
  return {
    fetch: (count) => on((session) => session.query(sessionSql.fetch(name, count), [], false)),
    close: () => on((session) => session.query(sessionSql.close(name), [], false)).then(ignore, ignore),
  };
}

/** A cursor in a transaction of its own, on a connection of its own. */
export async function ownCursor(
  reserve: NonNullable<Pool['reserveExtra']>,
  sql: string,
  params: readonly Parameter[],
  translate: (error: unknown) => Error,
): Promise<Cursor> {
  const rethrow = (error: unknown): never => {
    throw translate(error);
  };
  const lease = await reserve().catch(rethrow);
  const on: OnSession = (step) => Promise.resolve(step(lease)).catch(rethrow);
  const close = async (): Promise<void> => {
    await lease.text(sessionSql.commit).catch(ignore);
    lease.release();
  };
  try {
    await on((session) => session.text(sessionSql.begin()));
    return { fetch: (await sharedCursor(on, sql, params, false)).fetch, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function ignore(): void {}
