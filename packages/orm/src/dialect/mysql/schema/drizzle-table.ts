import { types } from 'node:util';
import { sql } from 'drizzle-orm';
import { customType, type MySqlColumnBuilderBase, type MySqlTable, mysqlTable } from 'drizzle-orm/mysql-core';
import type { ColumnSpec, TableSpec } from '../../table-spec.js';
import { hex } from '../values/literal.js';
import { isBytes, parseType } from './column-types.js';
import { valueSql } from './ddl.js';

/** The drizzle table behind `Model.table`. Its columns are keyed by field name and hold the fields' values. */
export function drizzleTable(spec: TableSpec): MySqlTable {
  return mysqlTable(
    spec.name,
    Object.fromEntries(spec.columns.map((column) => [column.field, drizzleColumn(column)])),
  );
}

function drizzleColumn(spec: ColumnSpec): MySqlColumnBuilderBase {
  const { type, backfill, generated } = spec;
  const holdsBytes = isBytes(parseType(type));
  const column = customType({
    dataType: () => type,
    toDriver(value) {
      const encoded = value === null ? null : spec.toDriver(value);
      return holdsBytes && encoded !== null ? Buffer.from(String(encoded), 'hex') : encoded;
    },
    fromDriver: (value) =>
      spec.fromText(types.isUint8Array(value) ? bytesText(value, { holdsBytes }) : String(value)),
  })(spec.name);
  // drizzle's builders change in place.
  if (!spec.nullable) column.notNull();
  if (generated !== undefined) column.generatedAlwaysAs(sql.raw(generated));
  else if (backfill !== undefined) column.$defaultFn(() => sql.raw(valueSql(spec, backfill)));
  return column;
}

/** A `bit` column arrives as bytes too. */
function bytesText(bytes: Uint8Array, { holdsBytes }: { readonly holdsBytes: boolean }): string {
  return holdsBytes ? hex(bytes) : String(BigInt(`0x0${hex(bytes)}`));
}
