import { DatabaseError } from '../../../errors.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import { isForeignKey, type SchemaShape, type TableShape } from '../../table-shape.js';
import { refusals } from '../syntax/refusals.js';
import { createTableSql } from './ddl.js';
import { lockName } from './locks.js';

const LOCK_SECONDS = 86_400;

const EXISTING = `
  select table_name, @@lower_case_table_names from information_schema.tables where table_schema = database()`;

const REFERENCES = `
  select table_name, referenced_table_name, constraint_schema = database()
  from information_schema.referential_constraints where unique_constraint_schema = database()`;

const VIEWS =
  'select table_name, view_definition, database() from information_schema.views where table_schema = database()';

/** Creates what is missing. DDL commits, so after a failure it drops what it has created. */
export function createTables(db: SchemaConnection, { tables }: SchemaShape): Promise<void> {
  return changeTables(db, async (exists) => {
    const created: TableShape[] = [];
    try {
      for (const table of tables.filter(({ name }) => !exists(name))) {
        await db.script(createTableSql(table, table.constraints.filter(isForeignKey)));
        created.push(table);
      }
    } catch (error) {
      await drop(db, created).catch(() => {});
      throw error;
    }
  });
}

/** Drops none if a view, or a table that stays, refers to one of them. */
export function dropTables(db: SchemaConnection, { tables }: SchemaShape): Promise<void> {
  return changeTables(db, async (exists) => {
    const present = tables.filter(({ name }) => exists(name));
    const goes = (name: unknown): boolean =>
      present.some((table) => table.name.toLowerCase() === String(name).toLowerCase());
    const referring = (await db.query(REFERENCES, [])).filter(
      ([from, to, isHere]) => goes(to) && !(isHere && goes(from)),
    );
    const viewing = (await db.query(VIEWS, [])).flatMap(([view, definition, database]) =>
      present.flatMap(({ name }) =>
        selectsFrom(String(definition), String(database), name) ? [[view, name]] : [],
      ),
    );
    const [blocking] = [...referring, ...viewing];
    if (blocking) {
      throw new DatabaseError(
        `The table ${blocking[1]} cannot be dropped, since ${blocking[0]} refers to it. Drop that first.`,
        {
          code: '2BP01',
        },
      );
    }
    await drop(db, present);
  });
}

/** The server keeps a view with every table's name qualified. */
function selectsFrom(definition: string, database: string, table: string): boolean {
  return definition.replaceAll('`', '"').includes(`${quoteName(database)}.${quoteName(table)}`);
}

async function drop(db: SchemaConnection, tables: readonly TableShape[]): Promise<void> {
  if (tables.length > 0)
    await db.script(`DROP TABLE ${tables.map(({ name }) => quoteName(name)).join(', ')}`);
}

/** Without the checks of foreign keys, tables that refer to each other can come and go in any order. */
async function changeTables(
  db: SchemaConnection,
  change: (exists: (name: string) => boolean) => Promise<void>,
): Promise<void> {
  if (db.inTransaction()) refusals.check('ddlInTransaction');
  await db.pinned(async () => {
    await db.script(`do get_lock(${lockName('tables')}, ${LOCK_SECONDS})`);
    try {
      await db.script('set foreign_key_checks = 0');
      const rows = await db.query(EXISTING, []);
      const fold = (name: unknown): unknown => (rows[0]?.[1] ? String(name).toLowerCase() : name);
      const existing = new Set(rows.map(([name]) => fold(name)));
      await change((name) => existing.has(fold(name)));
    } finally {
      await db.script(
        `set foreign_key_checks = 1, @modelsmith_released = release_lock(${lockName('tables')})`,
      );
    }
  });
}
