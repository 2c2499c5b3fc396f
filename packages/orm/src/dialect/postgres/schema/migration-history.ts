import { tableSql } from './ddl.js';

export const HISTORY_TABLE = 'modelsmith_migrations';

/** 'modelmig' in ASCII. Two releases that run at once must agree on it. */
const LOCK_KEY = 7885631859322612071n;

export const runnerSql = {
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
export const NEEDS_NO_TRANSACTION: readonly unknown[] = ['25001', '55P04', '2D000'];

/** The history's statements name its schema, since a migration may change the search path. */
export function historySql(schema: string): Record<'create' | 'read' | 'add' | 'write' | 'forget', string> {
  const table = tableSql({ schema, name: HISTORY_TABLE });
  const add = `insert into ${table} (name, checksum, state, detail, format) values ($1, $2, $3, $4, $5)`;
  return {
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
