import {
  type FileSession,
  HISTORY_TABLE,
  type HistoryTable,
  type MigrationDialect,
  type MigrationLock,
} from '../../migrations.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import { lockName } from '../schema/locks.js';
import { SESSION_SETUP } from '../session/connect.js';
import { isServerError, stateOf } from '../session/server-error.js';
import { EXACT_COLLATION } from '../syntax/variants.js';

const LOCK = lockName('migrations');

export const lock: MigrationLock = {
  tryAcquire: async (db) => Number((await db.query(`select get_lock(${LOCK}, 0)`, []))[0]?.[0]) === 1,
  release: (db) => db.script(`do release_lock(${LOCK})`),
  isHeld: async (db) => (await db.query(`select is_used_lock(${LOCK})`, []))[0]?.[0] !== null,
};

/** What a file SETs, USEs or LOCKs must reach neither the next file nor the connection's next user. */
export async function enterFile(db: SchemaConnection): Promise<FileSession> {
  const [[database] = []] = await db.query('select database()', []);
  const restore = (): Promise<void> =>
    db.script(`unlock tables; ${SESSION_SETUP}; use ${quoteName(String(database))}`);
  return { finish: restore, leave: restore };
}

/** The server's own words suit a file of SQL better than advice about models, unless they hold a row's values. */
export function explainFailure(error: unknown): ReturnType<MigrationDialect['explainFailure']> {
  const { message, cause } = error as Error;
  if (!isServerError(cause)) return { reason: message, needsNoTransaction: false };
  const words = cause.message.replace(/^Duplicate entry '.*' for key/s, 'Duplicate entry for key');
  return {
    reason: `${words} (SQLSTATE ${(error as { code?: string }).code ?? stateOf(cause)}).`,
    needsNoTransaction: false,
  };
}

export async function openHistory(db: SchemaConnection): Promise<HistoryTable> {
  const found = await db.query(
    'select 1 from information_schema.tables where table_schema = database() and table_name = ?',
    [HISTORY_TABLE],
  );
  const row = `into ${HISTORY_TABLE} (name, checksum, state, detail, format) values (?, ?, ?, ?, ?)`;
  return {
    exists: found.length > 0,
    create: `
      create table if not exists ${HISTORY_TABLE} (
        name varchar(255) primary key,
        checksum varchar(255) not null,
        state varchar(32) not null,
        detail longtext,
        format int not null,
        recorded_at datetime(3) not null default current_timestamp(3)
      ) engine = InnoDB collate ${EXACT_COLLATION}`,
    read: `select name, checksum, state, detail, format, recorded_at as "recordedAt" from ${HISTORY_TABLE}`,
    add: `insert ${row}`,
    write: `replace ${row}`,
    forget: `delete from ${HISTORY_TABLE} where name = ?`,
  };
}
