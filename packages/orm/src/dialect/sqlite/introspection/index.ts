import { existsSync } from 'node:fs';
import { ConnectionError } from '../../../errors.js';
import type { Introspection, LiveSchema, LiveTable, SqlComparison } from '../../introspection.js';
import { HISTORY_TABLE } from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import type { ColumnShape } from '../../table-shape.js';
import { definitionOf, isOurs } from '../schema/column-types.js';
import { generatedSql, storedSql } from '../schema/ddl.js';
import { type ParsedTable, parseSchema, READ_SCHEMA, type SchemaRow } from '../schema/parse-schema.js';
import { fileOf } from '../session/driver.js';
import { foldName, plainSql } from '../syntax/sql-text.js';
import { chooseFields } from './choose-field.js';
import { filledColumns } from './filled-columns.js';

export const introspection: Introspection = {
  assertExists(url) {
    const file = fileOf(url);
    if (file !== undefined && !existsSync(file))
      throw new ConnectionError(`There is no SQLite database at ${file}. Check the path.`);
  },
  readSchema,
  isSameSql: async (_, comparison) => isSameSql(comparison),
  // In the order of their making, which a view or a trigger needs only once it is used.
  dumpSchema: async (db) =>
    (await ownRows(db))
      .filter(([, , table]) => table !== HISTORY_TABLE)
      .map(([, , , sql]) => (sql.includes('--') ? `${sql}\n` : sql)),
};

/** Without the tables in which a virtual table keeps its data, which it makes itself. */
async function ownRows(db: SchemaConnection): Promise<SchemaRow[]> {
  const shadows = (await db.query("select name from pragma_table_list where type = 'shadow'", [])).flat();
  return ((await db.query(READ_SCHEMA, [])) as SchemaRow[]).filter(([, , table]) => !shadows.includes(table));
}

async function readSchema(db: SchemaConnection): Promise<LiveSchema> {
  const rows = await ownRows(db);
  const parsed = new Map(parseSchema(rows).map((table) => [table.name, table]));
  const tables: LiveTable[] = [];
  for (const [type, name] of rows.filter(([kind]) => kind === 'table' || kind === 'view')) {
    const triggers = rows.filter(
      ([kind, , table]) => kind === 'trigger' && foldName(table) === foldName(name),
    );
    const notes = triggers.map(([, trigger]) => `Not mapped: trigger ${trigger}`);
    const filled = triggers.flatMap(([, , , sql]) => filledColumns(name, sql));
    const table = parsed.get(name);
    const bare = { name, columns: [], constraints: [], notes };
    if (table) tables.push(await liveTable(db, table, { notes, filled }));
    else if (type === 'table') tables.push({ ...bare, kind: 'unmanaged', skipped: 'it is a virtual table' });
    else
      tables.push(
        await liveView(db, name, notes).catch(
          (): LiveTable => ({ ...bare, kind: 'view', skipped: 'its query fails' }),
        ),
      );
  }
  return { defaultSchema: undefined, tables: tables.sort((a, b) => (a.name < b.name ? -1 : 1)), enums: [] };
}

async function liveTable(
  db: SchemaConnection,
  { extras, ...table }: ParsedTable,
  { notes, filled = [] }: { readonly notes: readonly string[]; readonly filled?: readonly string[] },
): Promise<LiveTable> {
  const chosen = await chooseFields(db, table.name, table.columns);
  const key = table.constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  let unnamed = 0;
  return {
    name: table.name,
    // A rebuild would lose what a model cannot say.
    kind: extras.length > 0 ? 'unmanaged' : 'table',
    // SQLite lets a key hold NULL unless told otherwise, which is hardly ever meant.
    columns: table.columns.map((column, at) => ({
      ...column,
      nullable: column.nullable && !key.includes(column.name),
      filledByTrigger: filled.includes(foldName(column.name)),
      ...(chosen[at] as (typeof chosen)[number]),
    })),
    constraints: table.constraints.map((one) =>
      one.kind === 'check' && one.name === '' ? { ...one, name: `${table.name}_check${++unnamed}` } : one,
    ),
    notes: [...extras.map((extra) => `Not mapped: ${extra}`), ...notes],
  };
}

async function liveView(db: SchemaConnection, name: string, notes: readonly string[]): Promise<LiveTable> {
  const found = await db.query('select name, type from pragma_table_info(?)', [name]);
  const columns = found.map(
    ([column, type]): ColumnShape => ({
      name: String(column),
      type: String(type).toUpperCase() || 'BLOB',
      nullable: true,
      identity: false,
    }),
  );
  return {
    ...(await liveTable(db, { name, columns, constraints: [], extras: [] }, { notes })),
    kind: 'view',
  };
}

function isSameSql({ kind, declared, found, column }: SqlComparison): boolean {
  if (kind === 'type') {
    // A plain INTEGER holds any of our integers.
    if (found === 'INTEGER' && ['smallint', 'integer', 'bigint'].includes(declared)) return true;
    return !isOurs(declared) && plainSql(declared) === plainSql(definitionOf(found).declared);
  }
  const written =
    column && (kind === 'default' ? storedSql(declared, column) : generatedSql(declared, column));
  return [declared, written].some((sql) => sql !== undefined && plainSql(sql) === plainSql(found));
}
