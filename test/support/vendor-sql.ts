/** What tests ask of any database, in each one's own words. */
import type { Database } from 'modelsmith';
import type { Backend } from './backends.js';

const firstColumn = async (db: Database, sql: string): Promise<string[]> =>
  (await db.raw(sql)).map((row) => String(Object.values(row)[0]));

/** The names of the tables that need no schema before them, sorted. */
export async function tablesIn(backend: Backend, db: Database): Promise<string[]> {
  const sql = backend.pick({
    postgres: "select tablename from pg_tables where schemaname = 'public'",
    sqlite: "select name from sqlite_schema where type = 'table' and name <> 'sqlite_sequence'",
    mysql:
      "select table_name from information_schema.tables where table_schema = database() and table_type = 'BASE TABLE'",
  });
  return (await firstColumn(db, sql)).sort();
}

/** Drops every table and view, and on Postgres all else in `public` and in the schemas that are named. */
export async function dropEverything(backend: Backend, db: Database, ...schemas: string[]): Promise<void> {
  if (backend.dialect === 'postgres') {
    await db.raw(`drop schema if exists ${['public', ...schemas]} cascade; create schema public`);
    return;
  }
  const [views, keysOff, keysOn] = backend.pick({
    sqlite: [
      "select name from sqlite_schema where type = 'view'",
      'pragma foreign_keys = off',
      'pragma foreign_keys = on',
    ],
    mysql: [
      'select table_name from information_schema.views where table_schema = database()',
      'set foreign_key_checks = 0',
      'set foreign_key_checks = 1',
    ],
  });
  const drop = (kind: string) => (name: string) => `drop ${kind} "${name.replaceAll('"', '""')}"`;
  const drops = [
    ...(await firstColumn(db, views)).map(drop('view')),
    ...(await tablesIn(backend, db)).map(drop('table')),
  ];
  await db.raw([keysOff, ...drops, keysOn].join(';'));
}

/** Deletes the rows of tables, in the order given, and has their ids start again from 1. */
export async function emptyTables(backend: Backend, db: Database, tables: string[]): Promise<void> {
  const restart = backend.pick({
    postgres: (table: string) => `alter sequence ${table}_id_seq restart`,
    sqlite: (table: string) => `delete from sqlite_sequence where name = '${table}'`,
    mysql: (table: string) => `alter table ${table} auto_increment = 1`,
  });
  await db.raw(tables.map((table) => `delete from ${table}; ${restart(table)}`).join(';'));
}

/** Lets a table take an id far ahead of its sequence, which an application's usual grants on Postgres do not. */
export async function allowFarIds(backend: Backend, db: Database, table: string): Promise<void> {
  if (backend.dialect === 'postgres')
    await db.raw(`grant update on sequence ${table}_id_seq to current_user`);
}
