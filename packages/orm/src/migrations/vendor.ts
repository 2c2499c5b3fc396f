import type { Engine } from '../connection/engine.js';
import type { Dialect } from '../dialect/dialect.js';
import type { MigrationDialect } from '../dialect/migrations.js';
import { migrations as mysqlMigrations } from '../dialect/mysql/migrations/index.js';
import { postgresMigrations } from '../dialect/postgres/schema/migrations.js';
import { migrations as sqliteMigrations } from '../dialect/sqlite/migrations/index.js';

/** A dialect's share of migrations, with the name by which files know it. */
export interface Vendor extends MigrationDialect {
  readonly name: string;
}

// Not a part of `Dialect`, so that the bundle of a program that never migrates holds none of it.
const VENDORS: Record<Dialect['name'], MigrationDialect> = {
  postgres: postgresMigrations,
  sqlite: sqliteMigrations,
  mysql: mysqlMigrations,
};

export function vendorOf({ dialect: { name } }: Engine): Vendor {
  return { ...VENDORS[name], name };
}
