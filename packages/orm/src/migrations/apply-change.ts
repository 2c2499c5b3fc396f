import { type Change, describeChange } from '../dialect/change.js';
import {
  type ColumnShape,
  type Constraint,
  columnDefinition,
  type ForeignKey,
  isForeignKey,
  labelOf,
  sameTable,
  type TableName,
  type TableShape,
  type Tables,
} from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';

/** The tables after a change. Throws a MigrationError where Postgres would refuse it or do something else. */
export function applyChange(tables: Tables, change: Change): Tables {
  const conflict = conflictOf(tables, change);
  if (conflict !== undefined) throw new MigrationError(`cannot ${describeChange(change)}: ${conflict}`);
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
        columns: columns.map((column) => ({ ...column, name: rename(column.name) })),
        constraints: constraints.map((one) => ({ ...one, columns: one.columns.map(rename) })),
      }));
      return editKeysTo(renamed, change.table, (key) => ({ ...key, targetColumn: rename(key.targetColumn) }));
    }
    case 'alterColumn':
      return edit(({ columns }) => ({
        columns: columns.map((column) => (column.name === change.to.name ? change.to : column)),
      }));
    case 'addConstraint':
      return edit(({ constraints }) => ({ constraints: [...constraints, change.constraint] }));
    case 'dropConstraint':
      return edit(({ constraints }) => ({
        constraints: constraints.filter(({ name }) => name !== change.constraint.name),
      }));
    case 'renameConstraint':
      return edit(({ constraints }) => ({
        constraints: constraints.map((one) =>
          one.name === change.constraint.name ? { ...one, name: change.to } : one,
        ),
      }));
  }
}

function editKeysTo(tables: Tables, target: TableName, edit: (key: ForeignKey) => ForeignKey): Tables {
  return tables.map((table) => ({
    ...table,
    constraints: table.constraints.map((one) => (refersTo(one, target) ? edit(one) : one)),
  }));
}

function refersTo(constraint: Constraint, target: TableName): constraint is ForeignKey {
  return isForeignKey(constraint) && sameTable(constraint.target, target);
}

function conflictOf(tables: Tables, change: Change): string | undefined {
  const find = (name: TableName): TableShape | undefined => tables.find((table) => sameTable(table, name));
  const table = find(change.table);
  if (change.op === 'createTable') return table && 'it exists already';
  if (table === undefined) return `there is no table ${labelOf(change.table)}`;
  const column = (name: string): ColumnShape | undefined => table.columns.find((one) => one.name === name);
  const missing = (name: string): string | undefined =>
    column(name) ? undefined : `there is no column ${name}`;
  const hasConstraint = (name: string): boolean => table.constraints.some((one) => one.name === name);
  switch (change.op) {
    case 'dropTable': {
      const user = tables.find((other) => other.constraints.some((one) => refersTo(one, table)));
      return user && `${labelOf(user)} refers to it`;
    }
    case 'renameTable':
      return find(change.to) && 'that name is taken';
    case 'addColumn':
      return column(change.column.name) && 'it exists already';
    case 'dropColumn':
      return missing(change.column);
    case 'renameColumn':
      return missing(change.column) ?? (column(change.to) && 'that name is taken');
    case 'alterColumn': {
      const found = column(change.from.name);
      if (found === undefined) return missing(change.from.name);
      const expected = [change.from, change.to].map(columnDefinition).includes(columnDefinition(found));
      return expected ? undefined : 'another migration has changed it';
    }
    case 'addConstraint': {
      const { constraint } = change;
      if (hasConstraint(constraint.name)) return 'it exists already';
      const hasTarget = (key: ForeignKey): boolean =>
        find(key.target)?.columns.some(({ name }) => name === key.targetColumn) ?? false;
      if (isForeignKey(constraint) && !hasTarget(constraint)) {
        return `there is no column ${labelOf(constraint.target)}.${constraint.targetColumn}`;
      }
      return constraint.columns.map(missing).find((fault) => fault !== undefined);
    }
    case 'dropConstraint':
    case 'renameConstraint':
      return hasConstraint(change.constraint.name) ? undefined : 'it does not exist';
  }
}
