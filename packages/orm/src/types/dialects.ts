import type { MySqlDatabase, MySqlQueryResultHKT, PreparedQueryHKTBase } from 'drizzle-orm/mysql-core';
import type { BaseSQLiteDatabase } from 'drizzle-orm/sqlite-core';
import type { Drizzle } from '../dialect/postgres/session/drizzle-bridge.js';

/** The type of `db.drizzle` on each kind of database. */
export interface DrizzleDatabases {
  postgres: Drizzle;
  sqlite: BaseSQLiteDatabase<'async', { readonly changes: number }>;
  mysql: MySqlDatabase<MySqlQueryResultHKT, PreparedQueryHKTBase>;
}

/** MariaDB counts as `'mysql'`, and PGlite as `'postgres'`. */
export type DialectName = keyof DrizzleDatabases;
