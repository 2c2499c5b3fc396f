import { types } from 'node:util';
import type { FieldPacket } from 'mysql2';
import { QueryDefinitionError } from '../../../errors.js';
import type { BoundStatement, Parameter } from '../../driver.js';
import type { RawRunner } from '../../session.js';
import { strayTransaction } from '../../stray-transaction.js';
import { refusal } from '../syntax/refusals.js';
import { commitsImplicitly, splitStatements, steersTransaction } from '../syntax/statements.js';
import { tokens } from '../syntax/tokens.js';
import { parseDateTime, trimTime } from '../values/date-text.js';
import type { MysqlPool, MysqlResult } from './results.js';

/** One statement that only reads or writes rows, as nearly all do, needs no closer look. */
const PLAIN = /^\s*(select|insert|update|delete|with)\b[^;]*$/i;

/** Runs a user's SQL, and keeps it from opening or ending a transaction behind our back. */
export const rawRunner: RawRunner = {
  check(sql, { inTransaction }) {
    if (PLAIN.test(sql)) return;
    const statements = splitStatements(sql);
    if ((inTransaction || statements.length === 1) && statements.some(steersTransaction))
      throw strayTransaction();
    if (inTransaction && statements.some(commitsImplicitly)) throw refusal('ddlInTransaction');
  },

  async run(given, { transaction, pool }) {
    const statement = withQuestionMarks(given);
    // Both come from our own driver.
    if (pool) return runOutside(pool as MysqlPool, statement);
    const result = (await transaction.raw(statement.sql, statement.params)) as MysqlResult;
    // A procedure may have committed.
    if (!result.inTransaction) throw strayTransaction();
    return result;
  },

  objects: (result) => objectRows(result as MysqlResult),
};

/** `$1` works as it does on the other databases, and may be used twice. */
function withQuestionMarks(statement: BoundStatement): BoundStatement {
  if (statement.params.length === 0 || !/\$\d/.test(statement.sql)) return statement;
  const pieces = [...tokens(statement.sql)];
  if (pieces.some(({ text }) => text === '?')) return statement;
  const params: Parameter[] = [];
  const texts = pieces.map(({ text }) => {
    if (!/^\$\d+$/.test(text)) return text;
    const param = statement.params[Number(text.slice(1)) - 1];
    if (param === undefined)
      throw new QueryDefinitionError(`The SQL uses ${text}, but no such value was given.`);
    params.push(param);
    return '?';
  });
  return { sql: texts.join(''), params };
}

/** Several statements on rows stand or fall together. No transaction is left open. */
async function runOutside(pool: MysqlPool, { sql, params }: BoundStatement): Promise<MysqlResult> {
  if (PLAIN.test(sql)) return pool.raw(sql, params);
  const statements = splitStatements(sql);
  const isAtomic = statements.length > 1 && statements.every((one) => PLAIN.test(one.sql));
  const lease = await pool.reserve();
  try {
    if (isAtomic) await lease.raw('begin');
    const result = await lease.raw(statements.length > 0 ? sql : 'do 0', params);
    if (isAtomic) await lease.raw('commit');
    else if (result.inTransaction) throw strayTransaction();
    return result;
  } catch (error) {
    await lease.raw('rollback; set autocommit = 1').catch(() => {});
    throw error;
  } finally {
    lease.release();
  }
}

export function objectRows({ columns, rows }: MysqlResult): Record<string, unknown>[] {
  const decoders = columns.map(decoderOf);
  return rows.map((row) =>
    Object.fromEntries(
      columns.map(({ name }, at) => [name, row[at] === null ? null : decoders[at]?.(row[at])]),
    ),
  );
}

const [TINY, TIMESTAMP, TIME, DATETIME, JSON_TYPE] = [1, 7, 11, 12, 245];

function decoderOf({ columnType, columnLength, extendedFormat }: FieldPacket): (raw: unknown) => unknown {
  if (columnType === DATETIME || columnType === TIMESTAMP) return (raw) => parseDateTime(raw as string);
  if (columnType === TIME) return (raw) => trimTime(raw as string);
  if (columnType === TINY && columnLength === 1) return (raw) => raw !== 0;
  if (columnType === JSON_TYPE || extendedFormat === 'json') return (raw) => JSON.parse(raw as string);
  return (raw) => (types.isUint8Array(raw) ? new Uint8Array(raw) : raw);
}
