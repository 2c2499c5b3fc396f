import { HISTORY_TABLE, type HistoryTable, type MigrationDialect } from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import { lineCommentsIn } from '../../statements.js';
import { ISO_FORMAT } from '../schema/column-types.js';
import { splitStatements, steersTransaction, tokens } from '../syntax/sql-text.js';
import { migrationSql } from './alter.js';
import { lock } from './lock.js';
import { enterFile } from './rebuild.js';
import { keepsEveryValue } from './type-changes.js';

export const migrations: MigrationDialect = {
  migrationSql,
  keepsEveryValue,
  splitStatements,
  lineComments: (script) => lineCommentsIn(tokens(script)),
  steersTransaction,
  refusalOf: ({ sql }) =>
    sql.startsWith('.')
      ? { has: 'a command that only the sqlite3 shell knows', advice: 'Remove it, or write it as SQL.' }
      : undefined,
  transactionalDdl: true,
  lock,
  openHistory,
  enterFile,
  explainFailure(error) {
    const reason = (error as Error).message.replaceAll('modelsmith_new_', '');
    return { reason, needsNoTransaction: /within a transaction|inside a transaction/.test(reason) };
  },
};

async function openHistory(db: SchemaConnection): Promise<HistoryTable> {
  const found = await db.query('select 1 from main.sqlite_schema where name = ?', [HISTORY_TABLE]);
  const row = `into ${HISTORY_TABLE} (name, checksum, state, detail, format) values (?, ?, ?, ?, ?)`;
  return {
    exists: found.length > 0,
    create: `CREATE TABLE IF NOT EXISTS ${HISTORY_TABLE} (
  name TEXT NOT NULL PRIMARY KEY,
  checksum TEXT NOT NULL,
  state TEXT NOT NULL,
  detail TEXT,
  format INTEGER NOT NULL,
  recorded_at TEXT NOT NULL DEFAULT (strftime(${ISO_FORMAT}))
) STRICT`,
    read: `select name, checksum, state, detail, format, recorded_at as "recordedAt" from ${HISTORY_TABLE} order by name`,
    add: `insert ${row}`,
    write: `replace ${row}`,
    forget: `delete from ${HISTORY_TABLE} where name = ?`,
  };
}
