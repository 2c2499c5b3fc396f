import type { ColumnShape, TableName } from '../../table-shape.js';
import { columnSql, commentSql, defaultSql, identitySql, quoteName, tableSql, typeSql } from './ddl.js';
import {
  dropSequenceSql,
  resumeSequenceSql,
  retypeSequenceSql,
  serialToIdentitySql,
} from './identity-sequences.js';
import { mayBeDomain } from './sql-type-faults.js';
import { conversionSql, dependsOnTimeZone } from './type-changes.js';

export function addColumnSql(table: TableName, column: ColumnShape, backfill: string | undefined): string[] {
  const add = (shape: ColumnShape): string => `ALTER TABLE ${tableSql(table)} ADD COLUMN ${columnSql(shape)}`;
  const filled = column.identity || column.nullable || (column.default ?? column.generated) !== undefined;
  if (backfill === undefined && filled) return [add(column)];
  // A constant default fills the rows without rewriting the table. Lacking one, the two steps leave a
  // place for the author's own UPDATE.
  const first =
    backfill === undefined || column.identity
      ? { ...column, nullable: !column.identity }
      : { ...column, default: backfill };
  return [add(first), ...alterColumnSql(table, first, column, undefined)];
}

export function alterColumnSql(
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
  if (from.identity && !to.identity)
    statements.push(
      `${alter} DROP IDENTITY IF EXISTS`,
      `${alter} DROP DEFAULT`,
      dropSequenceSql(table, to.name),
    );
  if (from.generated !== undefined && to.generated === undefined) statements.push(`${alter} DROP EXPRESSION`);
  if (from.default !== undefined && (retyped || to.default === undefined)) {
    statements.push(`${alter} DROP DEFAULT`);
  }
  if (retyped || from.collation !== to.collation) {
    const using = conversionSql(column, from.type, to.type);
    if (dependsOnTimeZone(from.type, to.type)) statements.push("SET TIME ZONE 'UTC'");
    statements.push(`${alter} TYPE ${typeSql(to)}${using === undefined ? '' : ` USING ${using}`}`);
  }
  if (newDefault && to.default !== undefined)
    statements.push(`${alter} SET DEFAULT ${defaultSql(to.default)}`);
  if (retyped && ((from.identity && to.identity) || /\bnextval\(/i.test(to.default ?? ''))) {
    statements.push(...retypeSequenceSql(table, from, to));
  }
  if (!from.nullable && to.nullable) statements.push(`${alter} DROP NOT NULL`);
  // It may have been the old type that refused NULL, and not the column.
  if (retyped && !from.nullable && !to.nullable && mayBeDomain(from.type))
    statements.push(`${alter} SET NOT NULL`);
  if (from.nullable && !to.nullable) {
    const fill = (value: string): string =>
      `UPDATE ${tableSql(table)} SET ${column} = ${value} WHERE ${column} IS NULL`;
    const value = backfill ?? (to.default === undefined ? undefined : 'DEFAULT');
    if (to.generated !== undefined) statements.push(`${alter} SET NOT NULL`);
    else if (value !== undefined) statements.push(fill(value), `${alter} SET NOT NULL`);
    else {
      const hint = `-- Existing rows need a value first: ${fill('...').replace(/[\r\n]/g, ' ')};`;
      statements.push(`${hint}\n${alter} SET NOT NULL`);
    }
  }
  if (!from.identity && to.identity) {
    statements.push(`${alter} ADD ${identitySql(to)} AS IDENTITY`, resumeSequenceSql(table, to.name));
  } else if (to.identity && from.identity !== to.identity) {
    if (to.identity === 'always') statements.push(serialToIdentitySql(table, to.name));
    statements.push(`${alter} SET ${identitySql(to)}`);
  }
  if (from.comment !== to.comment) statements.push(commentSql(table, to));
  return statements;
}
