import type { Pool, TextResult } from '../../driver.js';
import type { Parameter } from '../values/wire-parameters.js';
import { sessionSql } from './session-sql.js';
import { leavesTransactionOpen, mayOpenTransaction } from './statement-kinds.js';
import { strayTransaction } from './translate-error.js';

/** Runs a user's SQL outside a transaction, and sees to it that it leaves none open for the next caller. */
export async function runSelfContained(
  pool: Pool,
  sql: string,
  params: readonly Parameter[],
): Promise<TextResult> {
  if (params.length > 0 || !mayOpenTransaction(sql)) return pool.text(sql, params);
  const lease = await pool.reserve();
  try {
    const result = await lease.text(sql);
    if (leavesTransactionOpen(result.commands)) throw strayTransaction();
    return result;
  } catch (error) {
    await lease.text(sessionSql.rollback).catch(() => {});
    throw error;
  } finally {
    lease.release();
  }
}
