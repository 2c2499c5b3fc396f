import { Column as DrizzleColumn, is, type Query } from 'drizzle-orm';
import {
  PgCustomColumn,
  PgDatabase,
  PgDialect,
  type PgPreparedQuery,
  type PgQueryResultHKT,
  PgSession,
  PgTransaction,
  type PgTransactionConfig,
  type PreparedQueryConfig,
  type SelectedFieldsOrdered,
} from 'drizzle-orm/pg-core';
import { PgRemoteSession } from 'drizzle-orm/pg-proxy';
import { QueryDefinitionError } from '../../../errors.js';
import { withOurErrors } from '../../drizzle-errors.js';
import { fragmentSizeFault } from '../../fragment-size.js';
import type { DrizzleBridge } from '../../session.js';
import { type Decoder, decodeRows, decoders, JSON_TYPES, TIMESTAMP_TYPES } from '../values/wire-types.js';
import { type Column, columnDecoder, type DescribedResult, objectRows } from './text-rows.js';

type Bridge = DrizzleBridge<DescribedResult>;

/**
 * A drizzle database on the ambient connection.
 *
 * A `customType` column's `fromDriver` receives int2, int4 and floats as numbers, booleans, bytea as a
 * Uint8Array, and Postgres's text for all else: timestamps, dates, JSON and arrays too.
 */
export function createDrizzle(bridge: Bridge): PgDatabase<PgQueryResultHKT> {
  const dialect = new BoundedDialect();
  return new PgDatabase(dialect, new AmbientSession(dialect, bridge), undefined);
}

class BoundedDialect extends PgDialect {
  override sqlToQuery(
    ...[fragment, source]: Parameters<PgDialect['sqlToQuery']>
  ): ReturnType<PgDialect['sqlToQuery']> {
    const fault = fragmentSizeFault(fragment);
    if (fault) throw new QueryDefinitionError(fault);
    return super.sqlToQuery(fragment, source);
  }
}

class AmbientSession extends PgSession<PgQueryResultHKT> {
  readonly #bridge: Bridge;

  constructor(dialect: PgDialect, bridge: Bridge) {
    super(dialect);
    this.#bridge = bridge;
  }

  prepareQuery<T extends PreparedQueryConfig>(
    query: Query,
    fields: SelectedFieldsOrdered | undefined,
    name: string | undefined,
    inArrayMode: boolean,
    mapRows?: (rows: unknown[][]) => T['execute'],
  ): PgPreparedQuery<T> {
    const send = async (sql: string, params: unknown[], method: string): Promise<{ rows: unknown[] }> => {
      const result = await this.#bridge.run(sql, params);
      if (method === 'execute') {
        return { rows: Object.defineProperty(objectRows(result), 'count', { value: result.count }) };
      }
      const decode = result.columns.map((column, index) => fieldDecoder(column, fields?.[index]?.field));
      return { rows: decodeRows(result.rows, decode) };
    };
    const proxy = new PgRemoteSession(send, this.dialect, undefined);
    return withOurErrors(proxy.prepareQuery<T>(query, fields, name, inArrayMode, mapRows));
  }

  transaction<T>(work: (tx: AmbientTransaction) => Promise<T>, config?: PgTransactionConfig): Promise<T> {
    return this.#bridge.transaction(async () => {
      const tx = new AmbientTransaction(this.dialect, this, undefined);
      if (config && Object.values(config).some((value) => value !== undefined))
        await tx.setTransaction(config);
      return work(tx);
    });
  }
}

class AmbientTransaction extends PgTransaction<PgQueryResultHKT> {
  transaction<T>(work: (tx: PgTransaction<PgQueryResultHKT>) => Promise<T>): Promise<T> {
    return this._.session.transaction(work);
  }
}

/** drizzle's columns parse timestamps and JSON themselves; given parsed JSON, they would parse "1" twice. */
function fieldDecoder(column: Column, field: unknown): Decoder | undefined {
  if (column.array && is(field, PgCustomColumn)) return undefined;
  const parsesJson = is(field, DrizzleColumn);
  return columnDecoder(column, (type) =>
    TIMESTAMP_TYPES.includes(type) || (parsesJson && JSON_TYPES.includes(type))
      ? undefined
      : decoders.get(type),
  );
}
