import { is, SQL } from 'drizzle-orm';
import { encodeValue } from '../dialect/codec.js';
import type { ForeignKey } from '../dialect/table-shape.js';
import type { ColumnSpec, TableSpec } from '../dialect/table-spec.js';
import type { Column } from './column.js';
import { foreignKeyName, namedConstraints, type Outline } from './constraint-names.js';
import { deferralOf } from './deferrable.js';
import type { Mapping } from './mapping.js';
import type { Relation } from './relation.js';
import { KEY_ACTIONS } from './relation-field.js';

export function describeTable(mapping: Mapping): TableSpec {
  mapping.assertConnected();
  const { meta, settings } = mapping;
  const outline: Outline = {
    table: meta.table,
    fields: meta.fields,
    primaryKey: meta.primaryKey,
    primaryKeyName: settings.primaryKeyName,
    relations: mapping.declared,
    constraints: settings.constraints,
    schema: mapping.dialect.schema,
    sqlOf: mapping.declaredSql,
  };
  // No database lets a foreign key refer to a view.
  const keys = mapping.declared.filter(({ holdsKey, route }) => holdsKey && !route.to.settings.view);
  return {
    model: mapping.name,
    schema: meta.schema,
    name: meta.table,
    managed: isManaged(mapping),
    key: mapping.key.map(({ sqlName }) => sqlName),
    columns: mapping.columns.map((column) => describeColumn(column, mapping, outline)),
    constraints: [
      ...namedConstraints(outline),
      ...keys.map((relation) => describeForeignKey(relation, outline)),
    ],
  };
}

function isManaged({ settings }: Mapping): boolean {
  return settings.managed !== false && !settings.view;
}

function isKey(column: Column, { key, meta }: Mapping): boolean {
  const joins = (relation: Relation): boolean => relation.canConnect && relation.route.near.includes(column);
  return key.includes(column) || Object.values(meta.relations).some(joins);
}

function describeColumn(column: Column, mapping: Mapping, { sqlOf }: Outline): ColumnSpec {
  const { dialect } = mapping;
  const { literal, randomUuid } = dialect.values;
  const { name, sqlName, field, codec } = column;
  const {
    serverDefault,
    default: initial,
    generatedAs,
    identity,
    virtual,
    collation,
    comment,
  } = field.options;
  const valueSql = (value: unknown): string => literal(encodeValue(codec, field.check(value, name, [])));
  const defaultSql = (): string | undefined => {
    if (field.generated)
      return field.kind === 'version' ? literal(1) : column.isSerial ? undefined : randomUuid;
    if (serverDefault === undefined) return undefined;
    return is(serverDefault, SQL) ? sqlOf(serverDefault) : valueSql(serverDefault);
  };
  const { type, enum: labels } = dialect.schema.columnType(field, { isKey: isKey(column, mapping) });
  return {
    field: name,
    name: sqlName,
    type,
    nullable: field.nullable,
    identity: identity === 'always' ? identity : column.isSerial,
    default: defaultSql(),
    generated: generatedAs === undefined ? undefined : sqlOf(generatedAs as object),
    virtual: virtual || undefined,
    collation,
    comment,
    enum: labels,
    backfill: initial === undefined || typeof initial === 'function' ? undefined : valueSql(initial),
    toDriver: (value) => codec.encode(value),
    fromText: codec.fromText,
  };
}

function describeForeignKey(relation: Relation, outline: Outline): ForeignKey {
  const { to, near, far } = relation.route;
  const {
    onDelete = 'restrict',
    onKeyUpdate = 'noAction',
    deferrable,
    match,
    validated,
  } = relation.declaration.field.options;
  const nullable = near.filter(({ field }) => field.nullable);
  return {
    kind: 'foreignKey',
    name: foreignKeyName(outline, relation),
    columns: near.map(({ sqlName }) => sqlName),
    target: { schema: to.meta.schema, name: to.meta.table },
    targetColumns: far.map(({ sqlName }) => sqlName),
    onDelete: KEY_ACTIONS[onDelete],
    clears:
      onDelete === 'setNull' && nullable.length < near.length
        ? nullable.map(({ sqlName }) => sqlName)
        : undefined,
    onUpdate: onKeyUpdate === 'noAction' ? undefined : KEY_ACTIONS[onKeyUpdate],
    deferrable: deferralOf(deferrable),
    matchFull: match === 'full' || undefined,
    notValid: validated === false || undefined,
    unmanagedTarget: !isManaged(to) || undefined,
  };
}
