import type { FieldPacket, ResultSetHeader } from 'mysql2';
import type { BoundStatement, Lease, Pool, RawResult } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { Server } from './connect.js';

/** What the connection gives for a model's statement. */
export type MysqlRows = Rows & {
  /** The first id that the statement generated. It is text if a number cannot hold it. */
  readonly insertId: number | string;
  readonly server: Server;
};

export interface MysqlResult extends RawResult {
  readonly columns: readonly FieldPacket[];
  readonly insertId: number | string;
  readonly server: Server;
  /** Whether the session is now in a transaction, or would begin one by itself. */
  readonly inTransaction: boolean;
}

export type MysqlPool = Pool<MysqlResult>;
export type MysqlLease = Lease<MysqlResult>;

/** A statement whose rows go to a function as they come, and are not kept. The server waits for that function. */
export interface StreamedStatement extends BoundStatement {
  readonly onRows: (rows: unknown[][]) => Promise<void>;
  /** Ends the statement early, and with it the connection. */
  readonly signal?: AbortSignal;
}

/** An UPDATE counts the rows that it found, whether or not they changed. */
export function countOf({ affectedRows, info }: ResultSetHeader): number {
  return info?.startsWith('Rows matched: ') ? Number.parseInt(info.slice(14), 10) : affectedRows;
}

export function toRows(result: unknown[][] | ResultSetHeader, server: Server): MysqlRows {
  const isRows = Array.isArray(result);
  const rows = (isRows ? result : []) as unknown[][] & { count: number; insertId: number; server: Server };
  rows.count = isRows ? result.length : countOf(result);
  rows.insertId = isRows ? 0 : result.insertId;
  rows.server = server;
  return rows;
}
