import type { Change } from '../../change.js';
import {
  type ColumnShape,
  type Constraint,
  sameTable,
  type TableName,
  type TableShape,
} from '../../table-shape.js';
import {
  addConstraintSql,
  columnSql,
  createSchemaSql,
  createTableSql,
  defaultSql,
  dropTablesSql,
  quoteName,
  tableSql,
} from './ddl.js';
import { renameSequencesSql, resumeSequenceSql } from './identity-sequences.js';
import { conversionSql, dependsOnTimeZone } from './type-changes.js';

/**
 * The statements of one change to the tables `before` it. `backfill` is what existing rows get in the
 * column that it adds or makes required.
 */
export function changeSql(
  change: Change,
  before: readonly TableShape[],
  backfill: string | undefined,
): string[] {
  const { table } = change;
  const alter = `ALTER TABLE ${tableSql(table)}`;
  switch (change.op) {
    case 'createTable':
      return [...newSchemaSql(table, before), ...createTableSql(change.table)];
    case 'dropTable':
      return [dropTablesSql([table])];
    case 'renameTable':
      return [
        ...newSchemaSql(change.to, before),
        ...moveTableSql(table, change.to, before),
        ...renameSequencesSql(before, table, change.to, (column) => column),
      ];
    case 'addColumn':
      return addColumnSql(table, change.column, backfill);
    case 'dropColumn':
      return [`${alter} DROP COLUMN ${quoteName(change.column)}`];
    case 'renameColumn':
      return [
        `${alter} RENAME COLUMN ${quoteName(change.column)} TO ${quoteName(change.to)}`,
        ...renameSequencesSql(before, table, table, (name) => (name === change.column ? change.to : name)),
      ];
    case 'alterColumn':
      return alterColumnSql(table, change.from, change.to, backfill);
    case 'addConstraint':
      return [addConstraintSql(table, change.constraint)];
    case 'dropConstraint':
      return change.constraint.kind === 'index'
        ? [`DROP INDEX ${indexName(table, change.constraint)}`]
        : [`${alter} DROP CONSTRAINT ${quoteName(change.constraint.name)}`];
    case 'renameConstraint':
      return change.constraint.kind === 'index'
        ? [`ALTER INDEX ${indexName(table, change.constraint)} RENAME TO ${quoteName(change.to)}`]
        : [`${alter} RENAME CONSTRAINT ${quoteName(change.constraint.name)} TO ${quoteName(change.to)}`];
  }
}

function indexName({ schema }: TableName, { name }: Constraint): string {
  return tableSql({ schema, name });
}

function newSchemaSql({ schema }: TableName, before: readonly TableShape[]): string[] {
  const known =
    schema === undefined || schema === 'public' || before.some((table) => table.schema === schema);
  return known ? [] : [createSchemaSql(schema)];
}

function moveTableSql(from: TableName, to: TableName, before: readonly TableShape[]): string[] {
  const moved = { schema: to.schema ?? 'public', name: from.name };
  const renamed = { schema: from.schema, name: to.name };
  const move = (table: TableName): string =>
    `ALTER TABLE ${tableSql(table)} SET SCHEMA ${quoteName(moved.schema)}`;
  const rename = (table: TableName): string =>
    `ALTER TABLE ${tableSql(table)} RENAME TO ${quoteName(to.name)}`;
  if (sameTable(renamed, to)) return [rename(from)];
  if (sameTable(moved, to)) return [move(from)];
  return before.some((table) => sameTable(table, renamed))
    ? [move(from), rename(moved)]
    : [rename(from), move(renamed)];
}

function addColumnSql(table: TableName, column: ColumnShape, backfill: string | undefined): string[] {
  const add = (shape: ColumnShape): string => `ALTER TABLE ${tableSql(table)} ADD COLUMN ${columnSql(shape)}`;
  const filled = column.identity || column.nullable || column.default !== undefined;
  if (backfill === undefined && filled) return [add(column)];
  // A constant default fills the rows without rewriting the table. Lacking one, the two steps leave a
  // place for the author's own UPDATE.
  const first =
    backfill === undefined || column.identity
      ? { ...column, nullable: !column.identity }
      : { ...column, default: backfill };
  return [add(first), ...alterColumnSql(table, first, column, undefined)];
}

function alterColumnSql(
  table: TableName,
  from: ColumnShape,
  to: ColumnShape,
  backfill: string | undefined,
): string[] {
  const column = quoteName(to.name);
  const alter = `ALTER TABLE ${tableSql(table)} ALTER COLUMN ${column}`;
  const retyped = from.type !== to.type;
  // USING does not convert the default, so a default is taken off for a change of type.
  const newDefault = retyped || from.default !== to.default;
  const statements: string[] = [];
  if (from.identity && !to.identity) statements.push(`${alter} DROP IDENTITY`);
  if (from.default !== undefined && (retyped || to.default === undefined)) {
    statements.push(`${alter} DROP DEFAULT`);
  }
  if (retyped) {
    const using = conversionSql(column, from.type, to.type);
    if (dependsOnTimeZone(from.type, to.type)) statements.push("SET TIME ZONE 'UTC'");
    statements.push(`${alter} TYPE ${to.type}${using === undefined ? '' : ` USING ${using}`}`);
  }
  if (newDefault && to.default !== undefined)
    statements.push(`${alter} SET DEFAULT ${defaultSql(to.default)}`);
  if (!from.nullable && to.nullable) statements.push(`${alter} DROP NOT NULL`);
  if (from.nullable && !to.nullable) {
    const fill = (value: string): string =>
      `UPDATE ${tableSql(table)} SET ${column} = ${value} WHERE ${column} IS NULL`;
    const value = backfill ?? (to.default === undefined ? undefined : 'DEFAULT');
    if (value !== undefined) statements.push(fill(value), `${alter} SET NOT NULL`);
    else {
      const hint = `-- Existing rows need a value first: ${fill('...').replace(/[\r\n]/g, ' ')};`;
      statements.push(`${hint}\n${alter} SET NOT NULL`);
    }
  }
  if (!from.identity && to.identity) {
    statements.push(`${alter} ADD GENERATED BY DEFAULT AS IDENTITY`, resumeSequenceSql(table, to.name));
  }
  return statements;
}
