import type { BoundStatement, Lease } from '../../driver.js';
import type { Cursor, CursorRequest, OnSession, Translate } from '../../session.js';
import { sessionSql } from './session-sql.js';

let cursors = 0;

export function openCursor({ statement, pool, onSession, translate }: CursorRequest): Promise<Cursor> {
  if (pool?.reserveExtra) return ownCursor(pool.reserveExtra, statement, translate);
  // Outside a transaction a cursor must be held, for which the server sets the whole result aside.
  return declare(onSession, statement, pool ? 'with hold' : 'without hold');
}

async function declare(
  onSession: OnSession,
  statement: BoundStatement,
  hold: 'with hold' | 'without hold',
): Promise<Cursor> {
  const name = `modelsmith_cursor_${++cursors}`;
  const sql = sessionSql.declare(name, statement.sql, hold);
  await onSession((session) => session.query({ sql, params: statement.params }));
  const run: (text: string) => ReturnType<Cursor['fetch']> = (text) =>
    onSession((session) => session.query({ sql: text, params: [] }));
  return {
    fetch: (count) => run(sessionSql.fetch(name, count)),
    close: () => run(sessionSql.close(name)).then(ignore, ignore),
  };
}

/** A cursor in a transaction of its own, on a connection of its own. */
async function ownCursor(
  reserve: () => Promise<Lease>,
  statement: BoundStatement,
  translate: Translate,
): Promise<Cursor> {
  const rethrow = (error: unknown): never => {
    throw translate(error, statement);
  };
  const lease = await reserve().catch(rethrow);
  const onSession: OnSession = (step) => Promise.resolve(step(lease)).catch(rethrow);
  const close = async (): Promise<void> => {
    await lease.raw(sessionSql.commit).catch(ignore);
    lease.release();
  };
  try {
    await onSession((session) => session.raw(sessionSql.begin()));
    return { fetch: (await declare(onSession, statement, 'without hold')).fetch, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function ignore(): void {}
