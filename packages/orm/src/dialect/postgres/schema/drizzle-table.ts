import { sql } from 'drizzle-orm';
import {
  check,
  customType,
  type ExtraConfigColumn,
  foreignKey,
  index,
  type PgColumn,
  type PgColumnBuilderBase,
  PgSchema,
  type PgTable,
  type PgTableExtraConfigValue,
  type PgTableFn,
  pgTable,
  primaryKey,
  unique,
  uniqueIndex,
} from 'drizzle-orm/pg-core';
import type { ColumnSpec, ForeignKeySpec, TableSpec } from '../../table-spec.js';
import { encodeBytes } from '../values/wire-types.js';

type Columns = [ExtraConfigColumn, ...ExtraConfigColumn[]];

/** The drizzle table behind `Model.table`. Its columns are keyed by field name and hold the fields' values. */
export function drizzleTable(spec: TableSpec): PgTable {
  const columns = Object.fromEntries(spec.columns.map((column) => [column.field, drizzleColumn(column)]));
  return tableIn(spec.schema)(spec.name, columns, (own) => drizzleConstraints(spec, Object.values(own)));
}

// drizzle's `pgSchema` refuses the name 'public', which a model may give.
function tableIn(schema: string | undefined): PgTableFn<string | undefined> {
  return schema === undefined ? pgTable : new PgSchema(schema).table;
}

function drizzleColumn(spec: ColumnSpec): PgColumnBuilderBase {
  const column = customType({
    dataType: () => spec.sqlType,
    toDriver: (value) => (value === null ? null : spec.toDriver(value)),
    fromDriver: (value) => spec.fromText(textForm(value)),
  })(spec.name);
  const { defaultSql, backfillSql } = spec;
  // drizzle's builders change in place.
  if (!spec.nullable) column.notNull();
  if (backfillSql !== undefined) column.$defaultFn(() => sql.raw(backfillSql));
  else if (defaultSql !== undefined) column.default(sql.raw(defaultSql));
  return column;
}

/** The connection has already read numbers, booleans and bytes, while a field reads Postgres's text. */
function textForm(value: unknown): string {
  if (typeof value === 'boolean') return value ? 't' : 'f';
  if (value instanceof Uint8Array) return encodeBytes(value);
  return Object.is(value, -0) ? '-0' : String(value);
}

function drizzleConstraints(spec: TableSpec, own: readonly ExtraConfigColumn[]): PgTableExtraConfigValue[] {
  // A spec's constraints name at least one column, and only columns that exist.
  const pick = (names: readonly string[]): Columns =>
    names.map((name) => own.find((column) => column.name === name)) as Columns;
  return [
    primaryKey({ name: spec.primaryKey.name, columns: pick(spec.primaryKey.columns) }),
    ...spec.uniques.map(({ name, columns, nullsNotDistinct }) => {
      const constraint = unique(name).on(...pick(columns));
      return nullsNotDistinct ? constraint.nullsNotDistinct() : constraint;
    }),
    ...spec.checks.map(({ name, sql: condition }) => check(name, sql.raw(condition))),
    ...spec.indexes.map(({ name, columns, unique: isUnique, using, where }) => {
      const built = (isUnique ? uniqueIndex : index)(name).using(using ?? 'btree', ...pick(columns));
      return where === undefined ? built : built.where(sql.raw(where));
    }),
    ...spec.foreignKeys.map((key) =>
      foreignKey({
        name: key.name,
        columns: pick([key.column]),
        foreignColumns: [targetOf(key, spec)],
      }).onDelete(key.onDelete),
    ),
  ];
}

/** A spec knows its targets by name only, which is all that drizzle reads of one. */
function targetOf({ column, target }: ForeignKeySpec, spec: TableSpec): PgColumn {
  const type = spec.columns.find(({ name }) => name === column)?.sqlType ?? '';
  const key = customType({ dataType: () => type })(target.column);
  return tableIn(target.schema)(target.table, { key }).key;
}
