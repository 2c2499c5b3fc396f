// The names derived here end up in users' databases, so none of these rules may ever change.
import { ModelDefinitionError } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import type { Column } from '../model/column.js';
import { Constraint } from '../model/constraints.js';
import type { Mapping } from '../model/mapping.js';
import { hashOf, shorten } from '../model/naming.js';
import { encodeValue } from '../postgres/codecs.js';
import { expressionText, literal, RANDOM_UUID } from '../postgres/literal.js';
import { ON_DELETE } from '../relations/relation-field.js';
import type { ColumnSpec, ForeignKeySpec, TableSpec } from './table-spec.js';

/** A constraint or an index with its final name. */
interface Settled {
  readonly kind: Constraint['kind'];
  readonly name: string;
  readonly columns: readonly string[];
  readonly where: string | undefined;
  readonly using: string | undefined;
  readonly unique: boolean;
  readonly nullsNotDistinct: boolean;
}

export function describeTable(mapping: Mapping): TableSpec {
  mapping.assertConnected();
  const { table, schema } = mapping.meta;
  const constraints = [...fieldConstraints(mapping), ...mapping.settings.constraints].map((one) =>
    settle(mapping, one),
  );
  const distinct = [...new Map(constraints.map((one) => [JSON.stringify(one), one])).values()];
  const ofKind = (kind: Settled['kind']): Settled[] => distinct.filter((one) => one.kind === kind);
  return {
    model: mapping.name,
    schema,
    name: table,
    columns: mapping.columns.map(describeColumn),
    primaryKey: { name: shorten(`${table}_pkey`), columns: mapping.key.map(({ sqlName }) => sqlName) },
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

/** Every table of a database. Postgres wants the names of tables and indexes distinct within a schema. */
export function describeTables(mappings: readonly Mapping[]): TableSpec[] {
  const specs = mappings.map(describeTable);
  const owners = new Map<string, string>();
  for (const spec of specs) {
    const shared = [spec, spec.primaryKey, ...spec.uniques, ...spec.indexes].map(({ name }) => [
      spec.schema,
      name,
    ]);
    const local = spec.checks.map(({ name }) => [spec.schema, spec.name, name]);
    for (const place of [...shared, ...local]) {
      const rival = owners.get(JSON.stringify(place));
      if (rival !== undefined) {
        const fault = `The name '${place.at(-1)}' is already used by ${rival}. Give the constraint another 'name'.`;
        throw new ModelDefinitionError(spec.model, [fault]);
      }
      owners.set(JSON.stringify(place), spec.model);
    }
  }
  return specs;
}

function describeColumn(column: Column): ColumnSpec {
  const { name, sqlName, field, codec } = column;
  const valueSql = (value: unknown): string => literal(encodeValue(codec, field.check(value, name, [])));
  const { serverDefault, default: initial } = field.options;
  const generatedDefault = field.kind === 'version' ? '1' : column.isSerial ? undefined : RANDOM_UUID;
  const declaredDefault = (): string =>
    is(serverDefault, SQL) ? expressionText(serverDefault) : valueSql(serverDefault);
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

/** What the options `unique` and `index` ask for, where the primary key does not already give it. */
function fieldConstraints({ columns, key }: Mapping): Constraint[] {
  return columns.flatMap((column) => {
    const { unique, index } = column.field.options;
    if (unique)
      return key.length === 1 && key[0] === column ? [] : new Constraint('unique', [column.name], {});
    return index && key[0] !== column ? new Constraint('index', [column.name], {}) : [];
  });
}

function settle(mapping: Mapping, { kind, fields, options, inherited }: Constraint): Settled {
  const { table } = mapping.meta;
  const columns = fields.map((field) => (mapping.column(field) as Column).sqlName);
  const where = options.where === undefined ? undefined : expressionText(options.where);
  const { using, nullsNotDistinct = false } = options;
  const unique = kind === 'unique' || options.unique === true;
  // Only an index can be partial.
  const storedAs = kind === 'unique' && where !== undefined ? 'index' : kind;
  const parts = [
    table,
    ...columns,
    using,
    where && hashOf(where),
    storedAs === 'unique' ? 'key' : unique ? 'uidx' : 'idx',
  ];
  const generated = shorten(parts.filter((part) => part !== undefined).join('_'));
  const name =
    options.name === undefined ? generated : inherited ? shorten(`${table}_${options.name}`) : options.name;
  return { kind: storedAs, name, columns, where, using, unique, nullsNotDistinct };
}

function foreignKeys({ declared, meta }: Mapping): ForeignKeySpec[] {
  return declared
    .filter(({ keyField }) => keyField !== undefined)
    .map(({ route: { to, near, far }, declaration }) => ({
      name: shorten(`${meta.table}_${near.sqlName}_fkey`),
      column: near.sqlName,
      target: { schema: to.meta.schema, table: to.meta.table, column: far.sqlName },
      onDelete: ON_DELETE[declaration.field.options.onDelete ?? 'restrict'],
    }));
}
