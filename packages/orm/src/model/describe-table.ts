import { is, SQL } from 'drizzle-orm';
import { encodeValue } from '../dialect/codec.js';
import type { ColumnSpec, ForeignKeySpec, TableSpec } from '../dialect/table-spec.js';
import { expressionText, type Values } from '../dialect/values.js';
import type { Column } from './column.js';
import { foreignKeyName, primaryKeyName, type Settled, settleConstraints } from './constraint-names.js';
import type { Mapping } from './mapping.js';
import { ON_DELETE } from './relation-field.js';

export function describeTable(mapping: Mapping): TableSpec {
  mapping.assertConnected();
  const { table, schema } = mapping.meta;
  const { values } = mapping.dialect;
  const constraints = settleConstraints(mapping.meta, mapping.settings.constraints, values);
  const ofKind = (kind: Settled['kind']): Settled[] => constraints.filter((one) => one.kind === kind);
  return {
    model: mapping.name,
    schema,
    name: table,
    columns: mapping.columns.map((column) => describeColumn(column, values)),
    primaryKey: { name: primaryKeyName(table), columns: mapping.key.map(({ sqlName }) => sqlName) },
    uniques: ofKind('unique').map(({ name, columns, nullsNotDistinct }) => ({
      name,
      columns,
      nullsNotDistinct,
    })),
    indexes: ofKind('index').map(({ name, columns, unique, using, where }) => ({
      name,
      columns,
      unique,
      using,
      where,
    })),
    checks: ofKind('check').map(({ name, where }) => ({ name, sql: where as string })),
    foreignKeys: foreignKeys(mapping),
  };
}

export function describeTables(mappings: readonly Mapping[]): TableSpec[] {
  return mappings.map(describeTable);
}

function describeColumn(column: Column, values: Values): ColumnSpec {
  const { literal, randomUuid } = values;
  const { name, sqlName, field, codec } = column;
  const valueSql = (value: unknown): string => literal(encodeValue(codec, field.check(value, name, [])));
  const { serverDefault, default: initial } = field.options;
  const generatedDefault = field.kind === 'version' ? literal(1) : column.isSerial ? undefined : randomUuid;
  const declaredDefault = (): string =>
    is(serverDefault, SQL) ? expressionText(serverDefault, values) : valueSql(serverDefault);
  return {
    field: name,
    name: sqlName,
    sqlType: codec.sqlType,
    nullable: field.nullable,
    identity: column.isSerial,
    defaultSql: field.generated
      ? generatedDefault
      : serverDefault === undefined
        ? undefined
        : declaredDefault(),
    backfillSql: initial === undefined || typeof initial === 'function' ? undefined : valueSql(initial),
    toDriver: (value) => codec.encode(value),
    fromText: codec.fromText,
  };
}

function foreignKeys({ declared, meta }: Mapping): ForeignKeySpec[] {
  return declared
    .filter(({ keyField }) => keyField !== undefined)
    .map(({ route, declaration }) => ({
      to: route.to,
      near: route.near[0] as Column,
      far: route.far[0] as Column,
      declaration,
    }))
    .map(({ to, near, far, declaration }) => ({
      name: foreignKeyName(meta.table, near.sqlName),
      column: near.sqlName,
      target: { schema: to.meta.schema, table: to.meta.table, column: far.sqlName },
      onDelete: ON_DELETE[declaration.field.options.onDelete ?? 'restrict'],
    }));
}
