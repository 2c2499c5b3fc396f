import { MigrationError } from '../../../errors.js';
import {
  type FileSession,
  HISTORY_TABLE,
  type HistoryTable,
  type MigrationDialect,
  type MigrationLock,
} from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import { tableSql } from './ddl.js';

/** 'modelmig' in ASCII. Two releases that run at once must agree on it. */
const LOCK_KEY = 7885631859322612071n;

const SQL = {
  tryLock: `select pg_try_advisory_lock(${LOCK_KEY})`,
  unlock: `select pg_advisory_unlock(${LOCK_KEY})`,
  isLocked: `
    select exists (
      select from pg_catalog.pg_locks l join pg_catalog.pg_database d on d.oid = l.database
      where d.datname = current_database() and l.locktype = 'advisory' and l.granted
        and l.classid = ${LOCK_KEY >> 32n} and l.objid = ${LOCK_KEY & 0xffff_ffffn} and l.objsubid = 1)`,
  /**
   * The schema that holds the history, if any, and the one in which it would be created. A migration that
   * creates a schema named after its role changes the second, so both are searched.
   */
  findHistory: `
    select (
      select n.nspname from pg_catalog.pg_class c join pg_catalog.pg_namespace n on n.oid = c.relnamespace
      where c.relname = '${HISTORY_TABLE}' and (n.nspname = current_schema()
        or (current_schema() = current_user and n.nspname = any (current_schemas(false))))
      order by array_position(current_schemas(false), n.nspname) limit 1), current_schema()`,
  /** As JSON text for `restoreSettings`: what this session has set for itself. */
  readSettings: `
    select json_object_agg(name, setting)::text from (
      select name, setting from pg_catalog.pg_settings where source = 'session' and name !~ '^transaction_'
      union all select 'role', current_setting('role')) own`,
  // The role of a file may not be allowed to restore a setting, so it goes first, and ours comes back last.
  resetSettings: 'reset all; set role none',
  restoreSettings: 'select pg_catalog.set_config(key, value, false) from pg_catalog.json_each_text($1::json)',
};

/** The SQLSTATEs of statements that Postgres refuses inside a transaction. */
const NEEDS_NO_TRANSACTION: readonly unknown[] = ['25001', '55P04', '2D000'];

export const lock: MigrationLock = {
  tryAcquire: async (db) => (await db.query(SQL.tryLock, []))[0]?.[0] === true,
  release: (db) => db.script(SQL.unlock),
  isHeld: async (db) => (await db.query(SQL.isLocked, []))[0]?.[0] === true,
};

/** What a file SETs must reach neither its row in the history, nor the next file, nor the connection's next user. */
export async function enterFile(db: SchemaConnection): Promise<FileSession> {
  const settings = (await db.query(SQL.readSettings, []))[0]?.[0];
  const restore = async (): Promise<void> => {
    await db.script(SQL.resetSettings);
    await db.raw(SQL.restoreSettings, [settings]);
  };
  return { finish: restore, leave: restore };
}

interface EngineError extends Error {
  readonly code?: string;
  readonly cause?: {
    readonly severity?: string;
    readonly message?: string;
    readonly detail?: string;
    readonly hint?: string;
  };
}

/** The server's own words suit a file of SQL better than advice about models, and nothing was bound. */
export function explainFailure(error: unknown): ReturnType<MigrationDialect['explainFailure']> {
  const { message, cause, code } = error as EngineError;
  const needsNoTransaction = NEEDS_NO_TRANSACTION.includes(code);
  if (cause?.severity === undefined || code === undefined || code === '57014')
    return { reason: message, needsNoTransaction };
  // Of these two errors, the detail names what depends on an object. Of others it may hold a row's values.
  const detail = ['0A000', '2BP01'].includes(code) && cause.detail ? `${cause.detail}.` : undefined;
  const sentences = [`${cause.message} (SQLSTATE ${code}).`, detail, cause.hint];
  return { reason: sentences.filter(Boolean).join(' '), needsNoTransaction };
}

/** The history's statements name its schema, since a migration may change the search path. */
export async function openHistory(db: SchemaConnection): Promise<HistoryTable> {
  const [[found, current] = []] = await db.query(SQL.findHistory, []);
  const schema = found ?? current;
  if (typeof schema !== 'string') {
    throw new MigrationError(
      "The history of migrations has no place: no schema on the connection's search_path exists. Create it first.",
    );
  }
  const table = tableSql({ schema, name: HISTORY_TABLE });
  const add = `insert into ${table} (name, checksum, state, detail, format) values ($1, $2, $3, $4, $5)`;
  return {
    exists: found !== null,
    create: `
      create table ${table} (
        name text primary key,
        checksum text not null,
        state text not null,
        detail text,
        format integer not null,
        recorded_at timestamp with time zone not null default now()
      )`,
    read: `select name, checksum, state, detail, format, recorded_at as "recordedAt" from ${table}`,
    add,
    write: `${add}
      on conflict (name) do update set checksum = $2, state = $3, detail = $4, format = $5, recorded_at = now()`,
    forget: `delete from ${table} where name = $1`,
  };
}
