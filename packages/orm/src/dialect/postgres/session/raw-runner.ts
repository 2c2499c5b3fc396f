import { QueryDefinitionError } from '../../../errors.js';
import type { BoundStatement } from '../../driver.js';
import type { RawRunner, RawTarget } from '../../session.js';
import { strayTransaction } from '../../stray-transaction.js';
import { sessionSql } from './session-sql.js';
import {
  copiesThroughClient,
  endsTransaction,
  isTransactionControl,
  leavesTransactionOpen,
  mayOpenTransaction,
} from './statement-kinds.js';
import { ArrayTypes, type DescribedResult, objectRows } from './text-rows.js';
import type { PostgresPool, PostgresSession, TextResult } from './text-session.js';

/** Runs a user's SQL, and keeps it from opening or ending a transaction behind our back. */
export class PostgresRawRunner implements RawRunner {
  readonly #arrayTypes = new ArrayTypes();

  check(sql: string, { inTransaction }: { readonly inTransaction: boolean }): void {
    if (isTransactionControl(sql) || (inTransaction && endsTransaction(sql))) throw strayTransaction();
    if (copiesThroughClient(sql)) {
      throw new QueryDefinitionError('COPY cannot use STDIN or STDOUT here. Use INSERT or bulkCreate.');
    }
  }

  async run(statement: BoundStatement, { transaction, pool }: RawTarget): Promise<DescribedResult> {
    // Both come from one of our own drivers.
    const session = (transaction ?? pool) as PostgresSession;
    const result = await (pool ? runOutside(pool as PostgresPool, statement) : runInside(session, statement));
    return this.#arrayTypes.describe(result, session);
  }

  objects(result: DescribedResult): Record<string, unknown>[] {
    return objectRows(result);
  }
}

async function runInside(transaction: PostgresSession, { sql, params }: BoundStatement): Promise<TextResult> {
  const result = await transaction.raw(sql, params);
  // A session whose quoting rules were changed can read the text otherwise than `check` did.
  if (result.commands.includes('COMMIT')) throw strayTransaction();
  return result;
}

/** Sees to it that no transaction is left open for the connection's next user. */
async function runOutside(pool: PostgresPool, { sql, params }: BoundStatement): Promise<TextResult> {
  if (!mayOpenTransaction(sql)) return pool.raw(sql, params);
  const lease = await pool.reserve();
  try {
    const result = await lease.raw(sql, params);
    if (leavesTransactionOpen(result.commands)) throw strayTransaction();
    return result;
  } catch (error) {
    await lease.raw(sessionSql.rollback).catch(() => {});
    throw error;
  } finally {
    lease.release();
  }
}
