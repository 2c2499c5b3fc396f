import type { Typing as T } from '@modelsmith/core';
import type { MySqlColumn, MySqlTableWithColumns } from 'drizzle-orm/mysql-core';
import type { PgColumn, PgTableWithColumns } from 'drizzle-orm/pg-core';
import type { SQLiteColumn, SQLiteTableWithColumns } from 'drizzle-orm/sqlite-core';

type ColumnConfig<Table extends string, Name, F, Type extends string> = {
  name: Name & string;
  tableName: Table;
  dataType: 'custom';
  columnType: Type;
  data: Exclude<T.ValueOf<F>, null>;
  driverParam: unknown;
  notNull: null extends T.ValueOf<F> ? false : true;
  hasDefault: 'optional' extends T.FlagsOf<F> ? true : false;
  isPrimaryKey: 'key' extends T.FlagsOf<F> ? true : false;
  isAutoincrement: false;
  hasRuntimeDefault: false;
  enumValues: undefined;
  baseColumn: never;
  identity: undefined;
  generated: undefined;
};

interface Tables<Name extends string, Columns> {
  postgres: PgTableWithColumns<{
    name: Name;
    schema: string | undefined;
    dialect: 'pg';
    columns: { [K in keyof Columns & string]: PgColumn<ColumnConfig<Name, K, Columns[K], 'PgCustomColumn'>> };
  }>;
  sqlite: SQLiteTableWithColumns<{
    name: Name;
    schema: undefined;
    dialect: 'sqlite';
    columns: {
      [K in keyof Columns & string]: SQLiteColumn<ColumnConfig<Name, K, Columns[K], 'SQLiteCustomColumn'>>;
    };
  }>;
  mysql: MySqlTableWithColumns<{
    name: Name;
    schema: undefined;
    dialect: 'mysql';
    columns: {
      [K in keyof Columns & string]: MySqlColumn<ColumnConfig<Name, K, Columns[K], 'MySqlCustomColumn'>>;
    };
  }>;
}

/** A model's drizzle table, with one column for each field that holds a value. */
export type Table<Name extends string, Columns, Dialect> = Name extends unknown
  ? Tables<Name, Columns>[Dialect & keyof Tables<Name, Columns>]
  : never;
