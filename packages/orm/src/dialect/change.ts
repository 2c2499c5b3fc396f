import {
  type ColumnShape,
  type Constraint,
  type EnumShape,
  labelOf,
  type TableName,
  type TableShape,
} from './table-shape.js';

type On<Op extends string, Rest = unknown> = { readonly op: Op; readonly table: TableName } & Rest;

/** One step of a migration. Records hold these as JSON, so they are a stored format. */
export type Change = TableChange | EnumChange;

/** An enum is never dropped, since a function or a table that migrations do not know may use it. */
export type EnumChange =
  | { readonly op: 'createEnum'; readonly enum: EnumShape }
  | { readonly op: 'alterEnum'; readonly enum: EnumShape; readonly from: readonly string[] };

export type TableChange =
  | { readonly op: 'createTable'; readonly table: TableShape }
  | On<'dropTable'>
  | On<'renameTable', { readonly to: TableName }>
  | On<'addColumn', { readonly column: ColumnShape }>
  | On<'dropColumn', { readonly column: string; readonly generated?: true | undefined }>
  | On<'renameColumn', { readonly column: string; readonly to: string }>
  | On<'alterColumn', { readonly from: ColumnShape; readonly to: ColumnShape }>
  | On<'addConstraint', { readonly constraint: Constraint }>
  | On<'dropConstraint', { readonly constraint: Constraint }>
  | On<'renameConstraint', { readonly constraint: Constraint; readonly to: string }>;

export function describeChange(change: Change): string {
  if ('enum' in change)
    return `${change.op === 'createEnum' ? 'create' : 'change'} enum ${labelOf(change.enum)}`;
  const table = labelOf(change.table);
  switch (change.op) {
    case 'createTable':
      return `create table ${table}`;
    case 'dropTable':
      return `drop table ${table}`;
    case 'renameTable':
      return `rename table ${table} to ${labelOf(change.to)}`;
    case 'addColumn':
      return `add column ${table}.${change.column.name}`;
    case 'dropColumn':
      return `drop column ${table}.${change.column}`;
    case 'renameColumn':
      return `rename column ${table}.${change.column} to ${change.to}`;
    case 'alterColumn': {
      const { from, to } = change;
      return `change column ${table}.${to.name}${from.type === to.type ? '' : ` from ${from.type} to ${to.type}`}`;
    }
    case 'addConstraint':
      return `add ${describeConstraint(change.constraint)} to ${table}`;
    case 'dropConstraint':
      return `drop ${describeConstraint(change.constraint)} from ${table}`;
    case 'renameConstraint':
      return `rename ${describeConstraint(change.constraint)} to ${change.to}`;
  }
}

const KINDS = {
  primaryKey: 'primary key',
  unique: 'unique constraint',
  check: 'check',
  index: 'index',
  foreignKey: 'foreign key',
} as const;

export function describeConstraint({ kind, name }: Constraint): string {
  return `${KINDS[kind]} ${name}`;
}
