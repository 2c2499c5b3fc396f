// What a database knows of its tables, as JSON. The models, the records beside migration files and a live
// database are all read into these shapes, and compared as such. Records store them, so a member is never
// renamed, and a new one is optional and undefined where it says nothing.

/** Where a table is. Without a schema, the connection decides. */
export interface TableName {
  readonly schema?: string | undefined;
  readonly name: string;
}

export interface SchemaShape {
  readonly tables: Tables;
  readonly enums: readonly EnumShape[];
}

/** An enum that is a type of its own. A dialect that lists the labels in a column's type has none. */
export interface EnumShape extends TableName {
  readonly labels: readonly string[];
}

export interface TableShape extends TableName {
  readonly columns: readonly ColumnShape[];
  readonly constraints: readonly Constraint[];
}

export type Tables = readonly TableShape[];

export interface ColumnShape {
  readonly name: string;
  /** What `SchemaDialect.columnType` gave. Only the dialect reads it. */
  readonly type: string;
  readonly nullable: boolean;
  /** Whether the database numbers its rows. With `'always'`, a plain INSERT may give no number of its own. */
  readonly identity: boolean | 'always';
  /** As SQL. */
  readonly default?: string | undefined;
  /** The expression of a generated column, as SQL. */
  readonly generated?: string | undefined;
  /** Whether a generated column is computed when it is read, and not stored. */
  readonly virtual?: true | undefined;
  readonly collation?: string | undefined;
  readonly comment?: string | undefined;
}

interface Named<Kind extends string> {
  readonly kind: Kind;
  readonly name: string;
  /** Empty for a check, whose columns only its SQL knows. */
  readonly columns: readonly string[];
}

/** When a deferrable constraint is checked, unless a transaction says otherwise. */
export type Deferral = 'deferred' | 'immediate';

export type KeyAction = 'restrict' | 'cascade' | 'set null' | 'set default' | 'no action';

export type PrimaryKey = Named<'primaryKey'>;

export interface Unique extends Named<'unique'> {
  readonly nullsNotDistinct: boolean;
  readonly include?: readonly string[] | undefined;
  readonly deferrable?: Deferral | undefined;
}

export interface Check extends Named<'check'> {
  readonly sql: string;
  /** Whether the rows that predate it go unchecked. */
  readonly notValid?: true | undefined;
}

/** SQL is an expression, which may be followed by a collation, an operator class and a direction. */
export type IndexPart =
  { readonly column: string; readonly descending?: true | undefined } | { readonly sql: string };

export interface Index extends Named<'index'> {
  readonly unique: boolean;
  /** Given if any part is more than an ascending column. `columns` then lists the parts that are columns. */
  readonly parts?: readonly IndexPart[] | undefined;
  readonly include?: readonly string[] | undefined;
  readonly using?: string | undefined;
  readonly where?: string | undefined;
  readonly nullsNotDistinct?: true | undefined;
  /** Storage parameters as SQL, such as `fillfactor=70`. */
  readonly storage?: string | undefined;
}

export interface ForeignKey extends Named<'foreignKey'> {
  readonly target: TableName;
  readonly targetColumns: readonly string[];
  readonly onDelete: KeyAction;
  /** The columns that `onDelete` sets, if they are not all of them. */
  readonly clears?: readonly string[] | undefined;
  /** Undefined for no action. */
  readonly onUpdate?: Exclude<KeyAction, 'no action'> | undefined;
  readonly deferrable?: Deferral | undefined;
  readonly matchFull?: true | undefined;
  readonly notValid?: true | undefined;
  /** Whether the target is a table that migrations do not know. It is no part of the key's definition. */
  readonly unmanagedTarget?: true | undefined;
}

/** Anything named that a table holds besides its columns, indexes included. */
export type Constraint = PrimaryKey | Unique | Check | Index | ForeignKey;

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

/** Whether two lists hold the same columns, in any order. */
export function sameColumns(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((column) => other.includes(column));
}

export function isForeignKey(constraint: Constraint): constraint is ForeignKey {
  return constraint.kind === 'foreignKey';
}

/** Whether two constraints of a table cannot both exist. An index may have the name of a check or a foreign key. */
export function sameName(one: Constraint, other: Constraint): boolean {
  return one.name === other.name && (one.kind === 'index') === (other.kind === 'index');
}

export function refersTo(constraint: Constraint, target: TableName): constraint is ForeignKey {
  return isForeignKey(constraint) && sameTable(constraint.target, target);
}

export function partsOf({ parts, columns }: Index): readonly IndexPart[] {
  return parts ?? columns.map((column) => ({ column }));
}

/** Whether it keeps `columns` themselves unique, and not an expression of them. An index may have a condition. */
export function isUniqueKey(constraint: Constraint): constraint is PrimaryKey | Unique | Index {
  if (constraint.kind !== 'index') return constraint.kind === 'primaryKey' || constraint.kind === 'unique';
  return constraint.unique && partsOf(constraint).every((part) => 'column' in part);
}

/** Whether it keeps `columns` unique among all rows, so that they name one. */
export function namesOneRow(constraint: Constraint): boolean {
  return isUniqueKey(constraint) && (constraint.kind !== 'index' || constraint.where === undefined);
}

/** Equal for two columns that differ at most in name. */
export function columnDefinition({ name: _name, ...rest }: ColumnShape): string {
  return canonical(rest);
}

/** Equal for two constraints that differ at most in name. */
export function constraintDefinition(constraint: Constraint): string {
  const target = isForeignKey(constraint) && { target: keyOf(constraint.target), unmanagedTarget: undefined };
  return canonical({ ...constraint, ...target, name: undefined });
}

/** JSON in which the order of keys does not count. */
function canonical(shape: object): string {
  return JSON.stringify(shape, (_key, value) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)))
      : value,
  );
}

/** Whether the parts of an index are all columns in ascending order, so that its `columns` say everything. */
export function arePlainColumns(parts: readonly IndexPart[]): boolean {
  return parts.every((part) => 'column' in part && !part.descending);
}
