import type { IsolationLevel } from '../../session.js';

/** What the text forms of values rest on. PgBouncer keeps track of each of these for its clients. */
export const SESSION_SETTINGS = { DateStyle: 'ISO', TimeZone: 'UTC', standard_conforming_strings: 'on' };

/**
 * Further settings on which results rest, with their usual values. PgBouncer refuses a connection that sends
 * them, so they go only to a server whose `greeting` says that it needs them.
 */
export const UNPOOLABLE_SETTINGS = {
  array_nulls: 'on',
  extra_float_digits: '1',
  quote_all_identifiers: 'off',
};

/** The statements that steer a session. Names are our own, never a user's. */
export const sessionSql = {
  applySettings: Object.entries({ ...SESSION_SETTINGS, ...UNPOOLABLE_SETTINGS })
    .map(([name, value]) => `set ${name} = '${value}'`)
    .join('; '),
  /** Node's own stack, on which WebAssembly runs, ends long before the default limit is reached. */
  limitStack: "set max_stack_depth = '200kB'",
  ping: 'select 1',
  greeting: `select pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only')::bool,
    not pg_catalog.current_setting('array_nulls')::bool or pg_catalog.current_setting('extra_float_digits')::int < 1
      or pg_catalog.current_setting('quote_all_identifiers')::bool,
    pg_catalog.pg_backend_pid(),
    exists (select from pg_catalog.pg_settings where name = 'jit' and setting = 'on' and source = 'default')`,
  /** Compiling a statement of many conditions can take minutes, and cannot be cancelled. */
  disableJit: 'set jit = off',
  /** Has the server time each statement until the transaction ends, unless its own limit is stricter. */
  limitStatements: (ms: number): string =>
    `select pg_catalog.set_config('statement_timeout', least(${Math.ceil(ms)}, nullif(
      extract(epoch from pg_catalog.current_setting('statement_timeout')::interval) * 1000, 0))::int::text, true)`,
  begin: (isolation?: IsolationLevel): string => (isolation ? `begin isolation level ${isolation}` : 'begin'),
  commit: 'commit',
  rollback: 'rollback',
  showIsolation: 'show transaction_isolation',
  savepoint: (name: string): string => `savepoint ${name}`,
  release: (name: string): string => `release ${name}`,
  rollbackTo: (name: string): string => `rollback to ${name}; release ${name}`,
  declare: (name: string, query: string, hold: 'with hold' | 'without hold'): string =>
    `declare ${name} no scroll cursor ${hold} for ${query}`,
  fetch: (name: string, count: number): string => `fetch ${count} from ${name}`,
  /** The same statement under another text, which the server prepares afresh. */
  revised: (sql: string, revision: number): string => `${sql}\n-- ${revision}`,
  close: (name: string): string => `close ${name}`,
};
