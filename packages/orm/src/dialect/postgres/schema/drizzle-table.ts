import { getTableColumns, type SQL, sql } from 'drizzle-orm';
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
import type { Constraint, ForeignKey } from '../../table-shape.js';
import type { ColumnSpec, TableSpec } from '../../table-spec.js';
import { encodeBytes } from '../values/wire-types.js';
import { indexPartSql } from './ddl.js';

type Columns = [ExtraConfigColumn, ...ExtraConfigColumn[]];

/** The drizzle table behind `Model.table`. Its columns are keyed by field name and hold the fields' values. */
export function drizzleTable(spec: TableSpec): PgTable {
  const columns = Object.fromEntries(spec.columns.map((column) => [column.field, drizzleColumn(column)]));
  return tableIn(spec.schema)(spec.name, columns, (own) =>
    spec.constraints.map((one) => drizzleConstraint(one, Object.values(own))),
  );
}

// drizzle's `pgSchema` refuses the name 'public', which a model may give.
function tableIn(schema: string | undefined): PgTableFn<string | undefined> {
  return schema === undefined ? pgTable : new PgSchema(schema).table;
}

function drizzleColumn(spec: ColumnSpec): PgColumnBuilderBase {
  const column = customType({
    dataType: () => spec.type,
    toDriver: (value) => (value === null ? null : spec.toDriver(value)),
    fromDriver: (value) => spec.fromText(textForm(value)),
  })(spec.name);
  const { default: defaultSql, backfill, generated } = spec;
  // drizzle's builders change in place.
  if (!spec.nullable) column.notNull();
  if (generated !== undefined) column.generatedAlwaysAs(sql.raw(generated));
  else if (backfill !== undefined) column.$defaultFn(() => sql.raw(backfill));
  else if (defaultSql !== undefined) column.default(sql.raw(defaultSql));
  return column;
}

/** The connection has already read numbers, booleans and bytes, while a field reads Postgres's text. */
function textForm(value: unknown): string {
  if (typeof value === 'boolean') return value ? 't' : 'f';
  if (value instanceof Uint8Array) return encodeBytes(value);
  return Object.is(value, -0) ? '-0' : String(value);
}

function drizzleConstraint(
  constraint: Constraint,
  own: readonly ExtraConfigColumn[],
): PgTableExtraConfigValue {
  const { name } = constraint;
  const find = (column: string): ExtraConfigColumn | undefined => own.find((one) => one.name === column);
  // A key names at least one column, and only columns that exist.
  const columns = constraint.columns.map(find) as Columns;
  switch (constraint.kind) {
    case 'primaryKey':
      return primaryKey({ name, columns });
    case 'unique': {
      const built = unique(name).on(...columns);
      return constraint.nullsNotDistinct ? built.nullsNotDistinct() : built;
    }
    case 'check':
      return check(name, sql.raw(constraint.sql));
    case 'index': {
      const parts = constraint.parts ? constraint.parts.map((part) => sql.raw(indexPartSql(part))) : columns;
      const built = (constraint.unique ? uniqueIndex : index)(name).using(
        constraint.using ?? 'btree',
        ...(parts as [SQL]),
      );
      return constraint.where === undefined ? built : built.where(sql.raw(constraint.where));
    }
    case 'foreignKey':
      return foreignKey({ name, columns, foreignColumns: targetColumns(constraint, columns) })
        .onDelete(constraint.onDelete)
        .onUpdate(constraint.onUpdate ?? 'no action');
  }
}

/** A key knows its target by name only, which is all that drizzle reads of one. */
function targetColumns(
  { target, targetColumns: names }: ForeignKey,
  own: Columns,
): [PgColumn, ...PgColumn[]] {
  const builders = names.map((name, at) => [
    `key${at}`,
    customType({ dataType: () => own[at]?.getSQLType() ?? '' })(name),
  ]);
  const table: PgTable = tableIn(target.schema)(target.name, Object.fromEntries(builders));
  return Object.values(getTableColumns(table)) as [PgColumn, ...PgColumn[]];
}
