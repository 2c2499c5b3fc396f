import type { SessionDialect } from '../../session.js';
import { encodeParameters } from '../values/wire-parameters.js';
import { openCursor } from './cursor.js';
import { createDrizzle } from './drizzle-bridge.js';
import { PostgresRawRunner } from './raw-runner.js';
import type { PostgresPool } from './text-session.js';
import { PostgresTransaction } from './transaction.js';
import { errorTranslator } from './translate-error.js';

/** Serves both drivers: the one for a server, and PGlite's. */
export const postgresSessions: Omit<SessionDialect, 'createDriver'> = {
  encodeParameters,
  errorTranslator,
  begin: async (pool: PostgresPool, isolation) =>
    new PostgresTransaction(pool, await pool.reserve(), isolation),
  openCursor,
  createRawRunner: () => new PostgresRawRunner(),
  createDrizzle,
};
