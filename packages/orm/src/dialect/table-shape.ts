import type { ForeignKeySpec, TableSpec } from './table-spec.js';

// These shapes are written to the records beside migration files, so they are a stored format.

/** Where a table is. Without a schema, the connection's search path decides. */
export interface TableName {
  readonly schema?: string | undefined;
  readonly name: string;
}

/** What the database knows of a table, as JSON. */
export interface TableShape extends TableName {
  readonly columns: readonly ColumnShape[];
  readonly constraints: readonly Constraint[];
}

export type Tables = readonly TableShape[];

export interface ColumnShape {
  readonly name: string;
  readonly type: string;
  readonly nullable: boolean;
  readonly identity: boolean;
  readonly default?: string | undefined;
}

interface Named<Kind extends string> {
  readonly kind: Kind;
  readonly name: string;
  /** Empty for a check, whose columns only its SQL knows. */
  readonly columns: readonly string[];
}

export interface ForeignKey extends Named<'foreignKey'> {
  readonly target: TableName;
  readonly targetColumn: string;
  readonly onDelete: ForeignKeySpec['onDelete'];
}

export interface Index extends Named<'index'> {
  readonly unique: boolean;
  readonly using?: string | undefined;
  readonly where?: string | undefined;
}

/** Anything named that a table holds besides its columns, indexes included. */
export type Constraint =
  | Named<'primaryKey'>
  | (Named<'unique'> & { readonly nullsNotDistinct: boolean })
  | (Named<'check'> & { readonly sql: string })
  | Index
  | ForeignKey;

export function shapeOf(spec: TableSpec): TableShape {
  return {
    schema: spec.schema,
    name: spec.name,
    columns: spec.columns.map(({ name, sqlType, nullable, identity, defaultSql }) => ({
      name,
      type: sqlType,
      nullable,
      identity,
      default: defaultSql,
    })),
    constraints: constraintsOf(spec),
  };
}

function constraintsOf({ primaryKey, uniques, checks, indexes, foreignKeys }: TableSpec): Constraint[] {
  return [
    { kind: 'primaryKey', name: primaryKey.name, columns: primaryKey.columns },
    ...uniques.map(
      ({ name, columns, nullsNotDistinct }): Constraint => ({
        kind: 'unique',
        name,
        columns,
        nullsNotDistinct,
      }),
    ),
    ...checks.map(({ name, sql }): Constraint => ({ kind: 'check', name, columns: [], sql })),
    ...indexes.map(
      ({ name, columns, unique, using, where }): Constraint => ({
        kind: 'index',
        name,
        columns,
        unique,
        using,
        where,
      }),
    ),
    ...foreignKeys.map(
      ({ name, column, target, onDelete }): Constraint => ({
        kind: 'foreignKey',
        name,
        columns: [column],
        target: { schema: target.schema, name: target.table },
        targetColumn: target.column,
        onDelete,
      }),
    ),
  ];
}

/** The name alone, without the rest of a shape. */
export function nameOf({ schema, name }: TableName): TableName {
  return { schema, name };
}

/** How messages and `--rename` spell a table. */
export function labelOf({ schema, name }: TableName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

/** Equal for two names of one table. */
export function keyOf({ schema, name }: TableName): string {
  return JSON.stringify([schema ?? 'public', name]);
}

export function sameTable(one: TableName, other: TableName): boolean {
  return one.name === other.name && (one.schema ?? 'public') === (other.schema ?? 'public');
}

/** Whether a key or an index is on this column and no other. */
export function isOnly(columns: readonly string[], name: string | undefined): boolean {
  return columns.length === 1 && columns[0] === name;
}

export function isForeignKey(constraint: Constraint): constraint is ForeignKey {
  return constraint.kind === 'foreignKey';
}

/** Equal for two columns that differ at most in name. */
export function columnDefinition(column: ColumnShape): string {
  return JSON.stringify([column.type, column.nullable, column.identity, column.default]);
}

/** Equal for two constraints that differ at most in name. */
export function constraintDefinition(constraint: Constraint): string {
  const { name: _name, ...rest } = isForeignKey(constraint)
    ? { ...constraint, target: keyOf(constraint.target) }
    : constraint;
  const entries = Object.entries(rest).filter(([, value]) => value !== undefined);
  return JSON.stringify(entries.sort(([one], [other]) => (one < other ? -1 : 1)));
}
