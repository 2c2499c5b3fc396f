import { BaseSQLiteDatabase, SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core';
import { SQLiteProxyTransaction, SQLiteRemoteSession } from 'drizzle-orm/sqlite-proxy';
import type { RawResult } from '../../driver.js';
import { withOurErrors } from '../../drizzle-errors.js';
import type { DrizzleBridge } from '../../session.js';

type Schema = Record<string, never>;
type Session = SQLiteRemoteSession<Schema, Schema>;
type Transaction = SQLiteProxyTransaction<Schema, Schema>;

/** The rows as `db.raw` gives them. */
export function objectRows({ columns, rows }: RawResult): Record<string, unknown>[] {
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, at) => [name, row[at]])));
}

/** A drizzle database on the ambient connection. Its `run` gives the number of `changes`. */
export function createDrizzle(bridge: DrizzleBridge): object {
  const dialect = new SQLiteAsyncDialect();
  const sessionFor = (form: 'arrays' | 'objects'): Session => {
    const send = async (
      sql: string,
      params: unknown[],
      method: string,
    ): Promise<{ rows: never; changes: number }> => {
      const result = await bridge.run(sql, params);
      const rows = form === 'arrays' || method === 'values' ? result.rows : objectRows(result);
      return { rows: (method === 'get' ? rows[0] : rows) as never, changes: result.count };
    };
    return new SQLiteRemoteSession(send, dialect, undefined);
  };
  const [session, arrays, objects] = [sessionFor('arrays'), sessionFor('arrays'), sessionFor('objects')];
  session.prepareQuery = (...args) => {
    const [, fields, , , mapRows] = args;
    return withOurErrors((fields || mapRows ? arrays : objects).prepareQuery(...args), [
      'run',
      'all',
      'get',
      'values',
    ]);
  };
  session.transaction = (work) => {
    const transaction: Transaction = new SQLiteProxyTransaction('async', dialect, session, undefined);
    transaction.transaction = session.transaction;
    return bridge.transaction(async () => work(transaction));
  };
  return new BaseSQLiteDatabase('async', dialect, session, undefined);
}
