// SQLite keeps a schema as the CREATE statements that made it, and only they tell the names of constraints, the
// checks and the conditions of indexes. This reads them into table shapes.
import {
  arePlainColumns,
  type ColumnShape,
  type Constraint,
  type Deferral,
  type ForeignKey,
  type IndexPart,
  type KeyAction,
  type TableShape,
} from '../../table-shape.js';
import { foldName, tokens, unquoted } from '../syntax/sql-text.js';
import { Clauses } from './clauses.js';
import { RESTRICT, UNIQUE_CONSTRAINT, uniquePart } from './ddl.js';

export const READ_SCHEMA = `select type, name, tbl_name, sql from main.sqlite_schema
  where sql is not null and name not like 'sqlite!_%' escape '!' order by rowid`;

export type SchemaRow = [type: string, name: string, table: string, sql: string];

export interface ParsedTable extends TableShape {
  readonly columns: ColumnShape[];
  readonly constraints: Constraint[];
  /** What a table shape cannot say, such as `WITHOUT ROWID`. */
  readonly extras: string[];
}

const TABLE_CONSTRAINTS = ['constraint', 'primary', 'unique', 'check', 'foreign'];
const AFTER_TYPE = [
  ...TABLE_CONSTRAINTS,
  'not',
  'null',
  'default',
  'collate',
  'references',
  'generated',
  'as',
  'deferrable',
];
const ACTIONS: readonly KeyAction[] = ['restrict', 'cascade', 'set null', 'set default', 'no action'];
/** Declared types that mean just what ours do. */
const PLAIN_TYPES: Readonly<Record<string, string>> = { TEXT: 'text', REAL: 'float', BLOB: 'blob' };

/** The ordinary tables, with their indexes. */
export function parseSchema(rows: readonly SchemaRow[]): ParsedTable[] {
  const tables = rows
    .filter(([type, , , sql]) => type === 'table' && !/^create virtual/i.test(sql))
    .map(parseTable);
  const named = new Map(tables.map((table) => [foldName(table.name), table]));
  for (const [type, name, owner, sql] of rows) {
    const table = named.get(foldName(owner));
    if (type === 'index') table?.constraints.push(parseIndex(name, sql, table));
  }
  return tables.map((table) => ({
    ...table,
    constraints: table.constraints.map((one) => respelled(one, table, named)),
  }));
}

function columnIn({ columns }: TableShape, name: string): ColumnShape | undefined {
  return columns.find((column) => foldName(column.name) === foldName(name));
}

/** A constraint may spell a name in any case, and a foreign key may leave out the key that it refers to. */
function respelled(
  constraint: Constraint,
  table: TableShape,
  tables: ReadonlyMap<string, TableShape>,
): Constraint {
  const own = {
    ...constraint,
    columns: constraint.columns.map((name) => columnIn(table, name)?.name ?? name),
  };
  const target = own.kind === 'foreignKey' ? tables.get(foldName(own.target.name)) : undefined;
  if (own.kind !== 'foreignKey' || !target) return own;
  const key = target.constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  const targetColumns = (own.targetColumns.length > 0 ? own.targetColumns : key).map(
    (name) => columnIn(target, name)?.name ?? name,
  );
  return { ...own, target: { name: target.name }, targetColumns };
}

function parseTable([, name, , sql]: SchemaRow): ParsedTable {
  const table: ParsedTable = { name, columns: [], constraints: [], extras: [] };
  const statement = new Clauses(sql);
  while (!statement.done && !statement.atGroup) statement.next();
  for (const definition of Clauses.split(statement.group())) {
    const clauses = new Clauses(definition);
    if (TABLE_CONSTRAINTS.some((word) => clauses.sees(word))) readClauses(clauses, table, undefined);
    else table.columns.push(readColumn(clauses, table));
  }
  if (/without/i.test(statement.until())) table.extras.push('WITHOUT ROWID');
  const [key, ...more] = table.constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  const column = more.length === 0 && key !== undefined ? columnIn(table, key) : undefined;
  // A lone INTEGER key is the rowid: never null, and numbered by SQLite. In our own tables only AUTOINCREMENT means that.
  const isRowid =
    column &&
    /^(?:INTEGER|integer|bigint|smallint)$/.test(column.type) &&
    !table.extras.includes('WITHOUT ROWID');
  const isNumbered =
    column?.type === 'INTEGER' || [...tokens(sql)].some(({ text }) => /^autoincrement$/i.test(text));
  if (isRowid)
    table.columns[table.columns.indexOf(column)] = { ...column, nullable: false, identity: isNumbered };
  return table;
}

type Draft = { -readonly [Key in keyof ColumnShape]: ColumnShape[Key] };

function readColumn(clauses: Clauses, table: ParsedTable): ColumnShape {
  const name = clauses.name();
  const declared = unquoted(clauses.until(...AFTER_TYPE))
    .replace(/\s+/g, ' ')
    .toUpperCase();
  const column: Draft = {
    name,
    type: PLAIN_TYPES[declared] ?? (declared || 'BLOB'),
    nullable: true,
    identity: false,
  };
  const comment = clauses.comments
    .map((text) => /^\/\* ("(?:[^"\\\n\t]|\\["\\/bfnrt]|\\u[\da-f]{4})*") \*\/$/.exec(text)?.[1])
    .find(Boolean);
  if (comment) column.comment = JSON.parse(comment);
  readClauses(clauses, table, column);
  return column;
}

function namesIn(list: string): string[] {
  return Clauses.split(list).map((part) => new Clauses(part).name());
}

/** Reads the constraints of a column, or else those of the table. */
function readClauses(
  clauses: Clauses,
  { constraints, extras }: ParsedTable,
  column: Draft | undefined,
): void {
  const columns = (): string[] => {
    if (column) return [column.name];
    const list = clauses.group();
    if (/\bcollate\b/i.test(list)) extras.push(`the collation in the key (${list})`);
    return namesIn(list);
  };
  while (!clauses.done) {
    const name = clauses.take('constraint') ? clauses.name() : '';
    if (clauses.take('primary', 'key')) constraints.push({ kind: 'primaryKey', name, columns: columns() });
    else if (clauses.take('unique'))
      constraints.push({ kind: 'unique', name, columns: columns(), nullsNotDistinct: false });
    else if (clauses.take('foreign', 'key') || clauses.sees('references'))
      constraints.push(readForeignKey(clauses, name, columns()));
    else if (clauses.take('check')) {
      const sql = clauses.group();
      if (column && name.startsWith('type ')) column.type = name.slice('type '.length);
      else constraints.push({ kind: 'check', name, columns: [], sql });
    } else if (clauses.take('on', 'conflict')) extras.push(`ON CONFLICT ${clauses.next().toUpperCase()}`);
    else if (!column || !readOption(clauses, column)) clauses.next();
  }
}

function readOption(clauses: Clauses, column: Draft): boolean {
  if (clauses.take('not', 'null')) column.nullable = false;
  else if (clauses.take('collate')) column.collation = clauses.name();
  else if (clauses.take('as')) {
    column.generated = clauses.group();
    if (!clauses.take('stored')) column.virtual = true;
  } else if (clauses.take('default')) {
    const sql = clauses.atGroup
      ? clauses.group()
      : (clauses.sees('-') || clauses.sees('+') ? clauses.next() : '') + clauses.next();
    // Here SQLite takes text in double quotes for a string.
    if (!/^null$/i.test(sql))
      column.default = /^"[^"]*"$/.test(sql) ? `'${unquoted(sql).replaceAll("'", "''")}'` : sql;
  } else return false;
  return true;
}

function readForeignKey(clauses: Clauses, name: string, columns: string[]): ForeignKey {
  clauses.take('references');
  const target = { name: clauses.name() };
  const targetColumns = clauses.atGroup ? namesIn(clauses.group()) : [];
  const actions: Record<string, KeyAction | undefined> = {};
  while (clauses.sees('on', 'delete') || clauses.sees('on', 'update') || clauses.sees('match')) {
    const [, event] = [clauses.next(), clauses.next().toLowerCase()];
    actions[event] = ACTIONS.find((action) => clauses.take(...action.split(' ')));
  }
  let deferrable: Deferral | undefined;
  if (clauses.take('deferrable'))
    deferrable = clauses.take('initially', 'deferred') ? 'deferred' : 'immediate';
  const onDelete = clauses.comments.includes(RESTRICT) ? 'restrict' : (actions.delete ?? 'no action');
  const onUpdate = actions.update === 'no action' ? undefined : actions.update;
  return { kind: 'foreignKey', name, columns, target, targetColumns, onDelete, onUpdate, deferrable };
}

function parseIndex(name: string, sql: string, table: TableShape): Constraint {
  const clauses = new Clauses(sql);
  const unique = clauses.sees('create', 'unique');
  while (!clauses.done && !clauses.atGroup) clauses.next();
  const written = Clauses.split(clauses.group()).map((part) => part.trim());
  const parts = written.map((part) => readPart(part, table));
  const columns = parts.flatMap((part) => ('column' in part ? part.column : []));
  const nullsNotDistinct = parts.some((part, at) => 'column' in part && written[at]?.startsWith('ifnull('));
  if (clauses.comments.includes(UNIQUE_CONSTRAINT))
    return { kind: 'unique', name, columns, nullsNotDistinct };
  const condition = clauses.take('where') ? clauses.until() : undefined;
  const enclosed = new Clauses(condition ?? '');
  const inner = enclosed.atGroup ? enclosed.group() : undefined;
  const isPlain = arePlainColumns(parts);
  return {
    kind: 'index',
    name,
    columns,
    unique,
    parts: isPlain ? undefined : parts,
    where: enclosed.done ? inner : condition,
    nullsNotDistinct: nullsNotDistinct || undefined,
  };
}

function readPart(sql: string, table: TableShape): IndexPart {
  const [, expression = sql, direction] = /^(.*?)\s+(asc|desc)$/is.exec(sql) ?? [];
  const isSpelled = (column: ColumnShape): boolean =>
    [true, false].some((nullsNotDistinct) => uniquePart(column, { nullsNotDistinct }) === expression);
  const isName = [...tokens(expression)].length === 1;
  const column = isName ? columnIn(table, unquoted(expression)) : table.columns.find(isSpelled);
  return column
    ? { column: column.name, descending: direction?.toLowerCase() === 'desc' || undefined }
    : { sql };
}
