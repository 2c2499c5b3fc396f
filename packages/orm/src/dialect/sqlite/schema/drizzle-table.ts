import { types } from 'node:util';
import { sql } from 'drizzle-orm';
import {
  customType,
  primaryKey,
  type SQLiteColumn,
  type SQLiteColumnBuilderBase,
  type SQLiteTable,
  sqliteTable,
} from 'drizzle-orm/sqlite-core';
import type { ColumnSpec, TableSpec } from '../../table-spec.js';
import { definitionOf } from './column-types.js';
import { storedSql } from './ddl.js';

/** The drizzle table behind `Model.table`. Its columns are keyed by field name and hold the fields' values. */
export function drizzleTable(spec: TableSpec): SQLiteTable {
  const columns = Object.fromEntries(spec.columns.map((column) => [column.field, drizzleColumn(column)]));
  return sqliteTable(spec.name, columns, (own) => {
    const key = spec.key.map((name) => Object.values(own).find((column) => column.name === name));
    return key.length > 0 ? [primaryKey({ columns: key as unknown as [SQLiteColumn] })] : [];
  });
}

function drizzleColumn(spec: ColumnSpec): SQLiteColumnBuilderBase {
  const isBytes = (value: unknown): boolean =>
    spec.type.toLowerCase() === 'blob' && types.isUint8Array(value);
  const column = customType({
    dataType: () => definitionOf(spec.type).declared,
    toDriver: (value) => (value === null || isBytes(value) ? value : spec.toDriver(value)),
    fromDriver: (value) =>
      isBytes(value) ? new Uint8Array(value as Uint8Array) : spec.fromText(String(value)),
  })(spec.name);
  // drizzle's builders change in place. SQLite has no DEFAULT in a list of values, so drizzle writes the default out.
  const initial = spec.backfill ?? spec.default;
  if (!spec.nullable) column.notNull();
  if (spec.generated !== undefined) column.generatedAlwaysAs(sql.raw(spec.generated));
  else if (initial !== undefined) column.default(sql.raw(`(${storedSql(initial, spec)})`));
  return column;
}
