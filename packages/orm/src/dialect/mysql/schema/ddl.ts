import { quoteName } from '../../render.js';
import type { ColumnShape, ForeignKey, TableShape } from '../../table-shape.js';
import { EXACT_COLLATION } from '../syntax/variants.js';
import { literal } from '../values/literal.js';
import { isBytes, isLarge, isText, parseType } from './column-types.js';
import { enclosed, partsOfTable } from './layout.js';

export function createTableSql(table: TableShape, foreignKeys: readonly ForeignKey[]): string {
  const lines = [
    ...table.columns.map((column) => columnSql(column, 'inherits')),
    ...partsOfTable(table).map(({ sql }) => sql),
    ...foreignKeys.map(foreignKeySql),
  ];
  return `CREATE TABLE ${quoteName(table.name)} (\n  ${lines.join(',\n  ')}\n) ENGINE = InnoDB COLLATE ${EXACT_COLLATION}`;
}

/** Text `inherits` its collation in a table that we create. Any other table's may ignore case, so it `states` its own. */
export function columnSql(column: ColumnShape, collating: 'inherits' | 'states'): string {
  const { name, type, collation, generated, comment } = column;
  const parts = [quoteName(name), type];
  const needsCollation =
    collating === 'states' && isText(parseType(type)) && !/\b(collate|charset|character set)\b/i.test(type);
  if (collation !== undefined) parts.push(`COLLATE ${quoteName(collation)}`);
  else if (needsCollation) parts.push(`COLLATE ${EXACT_COLLATION}`);
  if (generated !== undefined)
    parts.push(`AS ${enclosed(generated)} ${column.virtual ? 'VIRTUAL' : 'STORED'}`);
  else if (!column.nullable) parts.push('NOT NULL');
  if (column.default !== undefined) parts.push(`DEFAULT ${defaultSql(column, column.default)}`);
  if (column.identity) parts.push('AUTO_INCREMENT');
  if (comment !== undefined) parts.push(`COMMENT ${literal(comment)}`);
  return parts.join(' ');
}

export function isConstant(expression: string): boolean {
  return /^(?:'(?:[^'\\]|''|\\.)*'|-?[\d.]+(?:e[+-]?\d+)?|\(-[\d.]+(?:e[+-]?\d+)?\)|true|false|null)$/is.test(
    expression,
  );
}

/** A field's bytes are encoded as hexadecimal text. */
export function valueSql({ type }: ColumnShape, expression: string): string {
  return isBytes(parseType(type)) && /^'[\dA-F]*'$/.test(expression) ? `x${expression}` : expression;
}

export function defaultSql(column: ColumnShape, expression: string): string {
  const type = parseType(column.type);
  // By itself, this function would give whole seconds.
  if (/^(now\(\)|current_timestamp(\(\))?)$/i.test(expression) && /^(datetime|timestamp)$/.test(type.base))
    return `CURRENT_TIMESTAMP(${type.sizes[0] ?? 0})`;
  const value = valueSql(column, expression);
  return isConstant(expression) && !isLarge(type) ? value.replace(/^\((.*)\)$/, '$1') : enclosed(value);
}

export function foreignKeySql({
  name,
  columns,
  target,
  targetColumns,
  onDelete,
  onUpdate,
}: ForeignKey): string {
  const list = (names: readonly string[]): string => `(${names.map(quoteName).join(', ')})`;
  const actions =
    `ON DELETE ${onDelete}${onUpdate ? ` ON UPDATE ${onUpdate}` : ' ON UPDATE no action'}`.toUpperCase();
  return `CONSTRAINT ${quoteName(name)} FOREIGN KEY ${list(columns)} REFERENCES ${quoteName(target.name)} ${list(targetColumns)} ${actions}`;
}
