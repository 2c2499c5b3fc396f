import { ConnectionPool } from '../../connection-pool.js';
import type { Driver, DriverSettings } from '../../driver.js';
import type { SessionDialect } from '../../session.js';
import { MysqlConnection } from './connection.js';
import { openCursor } from './cursor.js';
import { createDrizzle } from './drizzle-bridge.js';
import { encodeParameters } from './parameters.js';
import { rawRunner } from './raw-runner.js';
import type { MysqlResult } from './results.js';
import { begin } from './transaction.js';
import { errorTranslator } from './translate-error.js';
import { parseUrl } from './url.js';

const DEFAULT_MAX = 10;
const EXTRA_IDLE_MS = 1000;

export const session: SessionDialect = {
  createDriver,
  encodeParameters,
  errorTranslator,
  begin,
  openCursor,
  createRawRunner: () => rawRunner,
  createDrizzle,
};

function createDriver(url: string, settings: DriverSettings): Driver {
  const address = parseUrl(url);
  const poolOf = (max: number, idleMs?: number): ConnectionPool<MysqlResult> =>
    new ConnectionPool({
      connect: (signal) => MysqlConnection.open(address, settings, signal),
      max,
      poolMs: settings.poolMs,
      idleMs,
    });
  const pool = poolOf(settings.max ?? DEFAULT_MAX);
  const extras = poolOf(Number.POSITIVE_INFINITY, EXTRA_IDLE_MS);
  return {
    query: (statement) => pool.query(statement),
    raw: (sql, params) => pool.raw(sql, params),
    batch: (statements) => pool.batch(statements),
    reserve: () => pool.reserve(),
    reserveExtra: () => extras.reserve(),
    close: async () => void (await Promise.all([pool.close(), extras.close()])),
  };
}
