import type { Typing as T } from '@modelsmith/core';
import type { PgColumn, PgTableWithColumns } from 'drizzle-orm/pg-core';

type TableColumn<Table extends string, Name, F> = PgColumn<{
  name: Name & string;
  tableName: Table;
  dataType: 'custom';
  columnType: 'PgCustomColumn';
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
}>;

/** A model's drizzle table, with one column for each field that holds a value. */
export type Table<Name extends string, Columns> = Name extends unknown
  ? PgTableWithColumns<{
      name: Name;
      schema: string | undefined;
      dialect: 'pg';
      columns: { [K in keyof Columns & string]: TableColumn<Name, K, Columns[K]> };
    }>
  : never;
