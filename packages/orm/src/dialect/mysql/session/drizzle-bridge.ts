import type { Query } from 'drizzle-orm';
import {
  MySqlDatabase,
  MySqlDialect,
  type MySqlPreparedQueryConfig,
  MySqlTransaction,
  type MySqlTransactionConfig,
} from 'drizzle-orm/mysql-core';
import {
  type MySqlRemotePreparedQueryHKT,
  type MySqlRemoteQueryResultHKT,
  MySqlRemoteSession,
} from 'drizzle-orm/mysql-proxy';
import { TransactionError } from '../../../errors.js';
import { withOurErrors } from '../../drizzle-errors.js';
import type { DrizzleBridge } from '../../session.js';
import { objectRows } from './raw-runner.js';
import type { MysqlResult } from './results.js';

type Bridge = DrizzleBridge<MysqlResult>;
type NoSchema = Record<string, never>;
type Transaction = MySqlTransaction<
  MySqlRemoteQueryResultHKT,
  MySqlRemotePreparedQueryHKT,
  NoSchema,
  NoSchema
>;
type Base = MySqlRemoteSession<NoSchema, NoSchema>;

/** A drizzle database on the ambient connection. `execute` gives a pair, as drizzle does over mysql2. */
export function createDrizzle(bridge: Bridge): object {
  const dialect = new MySqlDialect();
  return new MySqlDatabase(dialect, new AmbientSession(dialect, bridge), undefined, 'default');
}

class AmbientSession extends MySqlRemoteSession<NoSchema, NoSchema> {
  readonly #bridge: Bridge;

  constructor(dialect: MySqlDialect, bridge: Bridge) {
    const send = async (sql: string, params: unknown[], method: string): Promise<{ rows: unknown[] }> => {
      const result = await bridge.run(sql, params);
      if (method === 'all') return { rows: result.rows as unknown[] };
      const { columns, count, insertId } = result;
      return { rows: [columns.length > 0 ? objectRows(result) : { affectedRows: count, insertId }, columns] };
    };
    super(send, dialect, undefined, {});
    this.#bridge = bridge;
  }

  override prepareQuery<T extends MySqlPreparedQueryConfig>(
    query: Query,
    ...rest: Parameters<Base['prepareQuery']> extends [Query, ...infer Rest] ? Rest : never
  ): ReturnType<typeof MySqlRemoteSession.prototype.prepareQuery<T>> {
    return withOurErrors(super.prepareQuery<T>(query, ...rest));
  }

  override async transaction<T>(
    work: (tx: Transaction) => Promise<T>,
    config?: MySqlTransactionConfig,
  ): Promise<T> {
    if (config && Object.values(config).some((value) => value !== undefined)) {
      throw new TransactionError(
        'On MySQL, db.drizzle.transaction() takes no options. Use db.transaction(work, { isolation }).',
      );
    }
    return this.#bridge.transaction(() =>
      work(new AmbientTransaction(this.dialect, this as never, undefined, 0, 'default')),
    );
  }
}

class AmbientTransaction extends MySqlTransaction<
  MySqlRemoteQueryResultHKT,
  MySqlRemotePreparedQueryHKT,
  NoSchema,
  NoSchema
> {
  override transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return (this as unknown as { session: AmbientSession }).session.transaction(work);
  }
}
