// Table shapes as SQL. Comments in it say what SQLite has no words for, and `parse-schema.ts` reads them back.
import { quoteName } from '../../render.js';
import {
  type ColumnShape,
  type Constraint,
  type ForeignKey,
  type Index,
  partsOf,
  sameTable,
  type TableShape,
  type Unique,
} from '../../table-shape.js';
import { values } from '../values/index.js';
import { definitionOf, ISO_FORMAT, isOurs } from './column-types.js';

export const RESTRICT = '/* restrict */';
export const UNIQUE_CONSTRAINT = '/* unique constraint */';

/** Without BLOB, which also stands for a column that has no type, and so may hold anything. */
const STRICT_TYPES: readonly string[] = ['INT', 'INTEGER', 'REAL', 'TEXT', 'ANY'];
const NOW = /^\(?\s*(?:now\(\)|current_timestamp)\s*\)?$/i;
const NOW_AS: Readonly<Record<string, string>> = {
  timestamp: `strftime(${ISO_FORMAT})`,
  'timestamp(iso)': `strftime(${ISO_FORMAT})`,
  'timestamp(seconds)': "unixepoch('subsec')",
  'timestamp(milliseconds)': "CAST(round(unixepoch('subsec') * 1000) AS INTEGER)",
  date: 'CURRENT_DATE',
  time: 'CURRENT_TIME',
};

function names(columns: readonly string[]): string {
  return columns.map(quoteName).join(', ');
}

/** In brackets. The line break ends a comment that it may hold. */
function enclosed(sql: string): string {
  return `(${sql}${sql.includes('--') ? '\n' : ''})`;
}

/** A declared value as the column stores it. `now()` and `gen_random_uuid()` mean what they do on Postgres. */
export function storedSql(sql: string, { type }: Pick<ColumnShape, 'type'>): string {
  if (NOW.test(sql)) return NOW_AS[type] ?? 'CURRENT_TIMESTAMP';
  if (/^gen_random_uuid\(\)$/i.test(sql)) return values.randomUuid;
  return type.toLowerCase() === 'blob' && /^'(?:[\dA-F]{2})*'$/.test(sql) ? `x${sql}` : sql;
}

/** A REAL that is computed must be rounded to be the one that stands for its decimal. */
export function generatedSql(sql: string, { type }: Pick<ColumnShape, 'type'>): string {
  const scale = /^numeric\(\d+, (\d+)\)$/.exec(type)?.[1];
  return scale === undefined || definitionOf(type).declared !== 'REAL'
    ? sql
    : `round(${enclosed(sql)}, ${scale})`;
}

export function columnSql(column: ColumnShape): string {
  const { declared, check } = definitionOf(column.type);
  const name = quoteName(column.name);
  const { comment, collation, generated } = column;
  return [
    name,
    comment !== undefined && `/* ${JSON.stringify(comment).replaceAll('/', '\\/')} */`,
    declared,
    collation !== undefined && `COLLATE ${quoteName(collation)}`,
    !column.nullable && 'NOT NULL',
    column.default !== undefined && `DEFAULT ${enclosed(storedSql(column.default, column))}`,
    generated !== undefined &&
      `GENERATED ALWAYS AS ${enclosed(generatedSql(generated, column))} ${column.virtual ? 'VIRTUAL' : 'STORED'}`,
    check && `CONSTRAINT ${quoteName(`type ${column.type}`)} CHECK (${check.replaceAll('@', () => name)})`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** A column as a unique index must see it: 1.5 and 1.50 as one number, and on request all NULLs as one value. */
export function uniquePart(
  { name, type, nullable }: Pick<ColumnShape, 'name' | 'type' | 'nullable'>,
  { nullsNotDistinct }: { readonly nullsNotDistinct?: boolean | undefined },
): string {
  const column = quoteName(name);
  const value =
    type === 'numeric' ? `iif(instr(${column}, '.'), rtrim(rtrim(${column}, '0'), '.'), ${column})` : column;
  // No field can hold Infinity.
  return nullsNotDistinct && nullable ? `ifnull(${value}, 9e999)` : value;
}

function keyParts(key: Unique | Index, table: TableShape): string[] {
  const isUnique = key.kind === 'unique' || key.unique;
  return partsOf(key as Index).map((part) => {
    if ('sql' in part) return part.sql;
    const column = table.columns.find(({ name }) => name === part.column);
    return `${column && isUnique ? uniquePart(column, key) : quoteName(part.column)}${part.descending ? ' DESC' : ''}`;
  });
}

/** A unique constraint takes only plain columns. */
function isIndex(constraint: Constraint, table: TableShape): constraint is Unique | Index {
  if (constraint.kind !== 'unique') return constraint.kind === 'index';
  return keyParts(constraint, table).join(', ') !== names(constraint.columns);
}

/** The statement that makes each of a table's indexes, by its name. */
export function indexesOf(table: TableShape): Map<string, string> {
  const indexes = table.constraints.filter((constraint) => isIndex(constraint, table));
  return new Map(
    indexes.map((key) => {
      const kind = key.kind === 'unique' || key.unique ? 'UNIQUE INDEX' : 'INDEX';
      const on = `${quoteName(table.name)}${key.kind === 'unique' ? ` ${UNIQUE_CONSTRAINT}` : ''}`;
      const where = key.kind === 'index' && key.where !== undefined ? ` WHERE ${enclosed(key.where)}` : '';
      return [
        key.name,
        `CREATE ${kind} ${quoteName(key.name)} ON ${on} ${enclosed(keyParts(key, table).join(', '))}${where}`,
      ];
    }),
  );
}

/** What stands in a table's brackets after its columns. */
export function constraintsSql(table: TableShape): string[] {
  return table.constraints.flatMap((constraint) => {
    if (constraint.kind === 'index' || (constraint.kind === 'unique' && isIndex(constraint, table)))
      return [];
    return `CONSTRAINT ${quoteName(constraint.name)} ${constraintSql(constraint, table)}`;
  });
}

function constraintSql(constraint: Exclude<Constraint, Index>, table: TableShape): string {
  if (constraint.kind === 'check') return `CHECK ${enclosed(constraint.sql)}`;
  if (constraint.kind === 'foreignKey') return foreignKeySql(constraint, table);
  if (constraint.kind === 'unique') return `UNIQUE (${names(constraint.columns)})`;
  // Without AUTOINCREMENT, the id of a deleted row would be given out again.
  const isNumbered = table.columns.some(
    ({ name, identity }) => identity && constraint.columns.includes(name),
  );
  return `PRIMARY KEY (${names(constraint.columns)}${isNumbered ? ' AUTOINCREMENT' : ''})`;
}

function foreignKeySql(key: ForeignKey, table: TableShape): string {
  // SQLite's RESTRICT would refuse to delete a row in the same statement as the rows that refer to it.
  const onDelete =
    key.onDelete === 'restrict' && sameTable(key.target, table)
      ? `${RESTRICT} NO ACTION`
      : key.onDelete.toUpperCase();
  const onUpdate = key.onUpdate ? ` ON UPDATE ${key.onUpdate.toUpperCase()}` : '';
  const deferral = key.deferrable ? ` DEFERRABLE INITIALLY ${key.deferrable.toUpperCase()}` : '';
  const target = `${quoteName(key.target.name)} (${names(key.targetColumns)})`;
  return `FOREIGN KEY (${names(key.columns)}) REFERENCES ${target} ON DELETE ${onDelete}${onUpdate}${deferral}`;
}

/** A STRICT table refuses a value of the wrong type, and allows only SQLite's own names for types. */
export function isStrict({ columns }: TableShape): boolean {
  return columns.every(({ type }) => isOurs(type) || STRICT_TYPES.includes(type));
}

export function createTableSql(table: TableShape, name = table.name): string {
  const lines = [...table.columns.map(columnSql), ...constraintsSql(table)];
  return `CREATE TABLE ${quoteName(name)} (\n  ${lines.join(',\n  ')}\n)${isStrict(table) ? ' STRICT' : ''}`;
}
