import { type Change, describeChange, type TableChange } from '../dialect/change.js';
import { withColumnRenamed } from '../dialect/mentions.js';
import {
  type Constraint,
  type ForeignKey,
  refersTo,
  type SchemaShape,
  sameName,
  sameTable,
  type TableName,
  type TableShape,
  type Tables,
} from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { conflictOf } from './conflicts.js';

/** The schema after a change. Throws a MigrationError where the database would refuse it or do something else. */
export function applyChange({ tables, enums }: SchemaShape, change: Change): SchemaShape {
  const conflict = conflictOf({ tables, enums }, change);
  if (conflict !== undefined) throw new MigrationError(`cannot ${describeChange(change)}: ${conflict}`);
  if (!('enum' in change)) return { tables: changeTables(tables, change), enums };
  return { tables, enums: [...enums.filter((one) => !sameTable(one, change.enum)), change.enum] };
}

function changeTables(tables: Tables, change: TableChange): Tables {
  const edit = (part: (table: TableShape) => Partial<TableShape>): Tables =>
    tables.map((table) => (sameTable(table, change.table) ? { ...table, ...part(table) } : table));
  switch (change.op) {
    case 'createTable':
      return [...tables, change.table];
    case 'dropTable':
      return tables.filter((table) => !sameTable(table, change.table));
    case 'renameTable': {
      const renamed = edit(() => ({ schema: change.to.schema, name: change.to.name }));
      return editKeysTo(renamed, change.table, (key) => ({ ...key, target: change.to }));
    }
    case 'addColumn':
      return edit(({ columns }) => ({ columns: [...columns, change.column] }));
    case 'dropColumn':
      return edit(({ columns, constraints }) => ({
        columns: columns.filter(({ name }) => name !== change.column),
        constraints: constraints.filter((constraint) => !constraint.columns.includes(change.column)),
      }));
    case 'renameColumn': {
      const rename = (name: string): string => (name === change.column ? change.to : name);
      const renamed = edit(({ columns, constraints }) => ({
        columns: columns.map((column) => ({
          ...column,
          name: rename(column.name),
          generated: column.generated && withColumnRenamed(column.generated, change.column, change.to),
        })),
        constraints: constraints.map((one) => renameColumnIn(one, change.column, change.to)),
      }));
      return editKeysTo(renamed, change.table, (key) => ({
        ...key,
        targetColumns: key.targetColumns.map(rename),
      }));
    }
    case 'alterColumn':
      return edit(({ columns }) => ({
        columns: columns.map((column) => (column.name === change.to.name ? change.to : column)),
      }));
    case 'addConstraint':
      return edit(({ constraints }) => ({ constraints: [...constraints, change.constraint] }));
    case 'dropConstraint':
      return edit(({ constraints }) => ({
        constraints: constraints.filter((one) => !sameName(one, change.constraint)),
      }));
    case 'renameConstraint':
      return edit(({ constraints }) => ({
        constraints: constraints.map((one) =>
          sameName(one, change.constraint) ? { ...one, name: change.to } : one,
        ),
      }));
  }
}

/** A condition keeps its text, so it is built again when the model's names the new column. */
function renameColumnIn(constraint: Constraint, from: string, to: string): Constraint {
  const rename = (name: string): string => (name === from ? to : name);
  const renamed = { ...constraint, columns: constraint.columns.map(rename) };
  if (renamed.kind === 'foreignKey') return { ...renamed, clears: renamed.clears?.map(rename) };
  if (renamed.kind === 'unique') return { ...renamed, include: renamed.include?.map(rename) };
  if (renamed.kind !== 'index') return renamed;
  const parts = renamed.parts?.map((part) =>
    'column' in part
      ? { ...part, column: rename(part.column) }
      : { sql: withColumnRenamed(part.sql, from, to) },
  );
  return { ...renamed, parts, include: renamed.include?.map(rename) };
}

function editKeysTo(tables: Tables, target: TableName, edit: (key: ForeignKey) => ForeignKey): Tables {
  return tables.map((table) => ({
    ...table,
    constraints: table.constraints.map((one) => (refersTo(one, target) ? edit(one) : one)),
  }));
}
