import type { MySqlDatabase, MySqlQueryResultHKT, PreparedQueryHKTBase } from 'drizzle-orm/mysql-core';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';
import type { BaseSQLiteDatabase } from 'drizzle-orm/sqlite-core';

/** `execute` gives rows as `db.raw` does, with their `count`. */
interface QueryResult extends PgQueryResultHKT {
  type: this['row'][] & { readonly count: number };
}

/** The type of `db.drizzle` on each kind of database. */
export interface DrizzleDatabases {
  postgres: PgDatabase<QueryResult>;
  sqlite: BaseSQLiteDatabase<'async', { readonly changes: number }>;
  mysql: MySqlDatabase<MySqlQueryResultHKT, PreparedQueryHKTBase>;
}

/** MariaDB counts as `'mysql'`, and PGlite as `'postgres'`. */
export type DialectName = keyof DrizzleDatabases;
