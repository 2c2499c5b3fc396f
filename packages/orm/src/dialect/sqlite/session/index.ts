import type { Pool } from '../../driver.js';
import type { RawRunner, SessionDialect, TransactionSession } from '../../session.js';
import { strayTransaction } from '../../stray-transaction.js';
import { splitStatements, steersTransaction } from '../syntax/sql-text.js';
import { encodeParameters } from '../values/parameters.js';
import { openCursor } from './cursor.js';
import { SqliteDriver } from './driver.js';
import { createDrizzle, objectRows } from './drizzle-bridge.js';
import { errorTranslator } from './errors.js';

const rawRunner: RawRunner = {
  check(sql, { inTransaction }) {
    // Every raw query comes by here, and few need to be split.
    if (!/\b(?:begin|commit|end|rollback)\b/i.test(sql)) return;
    const statements = splitStatements(sql);
    if ((inTransaction || statements.length === 1) && statements.some(steersTransaction))
      throw strayTransaction();
  },
  run: ({ sql, params }, { transaction, pool }) => (transaction ?? pool).raw(sql, params),
  objects: objectRows,
};

export const session: SessionDialect = {
  createDriver: (url, settings) => new SqliteDriver(url, settings),
  encodeParameters,
  errorTranslator,
  begin,
  openCursor,
  createRawRunner: () => rawRunner,
  createDrizzle,
};

/**
 * Takes the write lock at the start. A transaction that took it at its first write could not wait for it, once it
 * had read. So transactions run one after the other, which serves every isolation level.
 */
async function begin(pool: Pool): Promise<TransactionSession> {
  const lease = await pool.reserve();
  const run = async (sql: string): Promise<void> => {
    // A savepoint's name does not recur.
    await lease.query({ sql, params: [], prepare: !/\d$/.test(sql) });
  };
  await run('begin immediate').catch((error: unknown) => {
    lease.release();
    throw error;
  });
  return {
    ...lease,
    savepoint: (name) => run(`savepoint ${name}`),
    releaseSavepoint: (name) => run(`release ${name}`),
    rollBackTo: (name) => run(`rollback to ${name}`).then(() => run(`release ${name}`)),
    isolation: async () => 'serializable',
    commit: () => run('commit'),
    rollBack: () => run('rollback'),
  };
}
