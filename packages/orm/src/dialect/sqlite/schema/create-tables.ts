import { DatabaseError } from '../../../errors.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import type { SchemaShape } from '../../table-shape.js';
import { foldName } from '../sql-text.js';
import { createTableSql, indexesOf } from './ddl.js';
import { brokenViews } from './views.js';

export function createTables(db: SchemaConnection, { tables }: SchemaShape): Promise<void> {
  return db.transaction(async () => {
    const found = await db.query("select name from main.sqlite_schema where type in ('table', 'view')", []);
    const existing = new Set(found.map(([name]) => foldName(String(name))));
    const missing = tables.filter(({ name }) => !existing.has(foldName(name)));
    const statements = missing.flatMap((table) => [createTableSql(table), ...indexesOf(table).values()]);
    if (statements.length > 0) await db.script(statements.join(';\n'));
  });
}

export function dropTables(db: SchemaConnection, { tables }: SchemaShape): Promise<void> {
  const dropped = new Set(tables.map(({ name }) => foldName(name)));
  return db.transaction(async () => {
    // SQLite would drop the table all the same, and cascade into the one that refers to it.
    const keys = await db.query(
      `select own.name, key."table" from main.sqlite_schema own, pragma_foreign_key_list(own.name) key where own.type = 'table'`,
      [],
    );
    const outer = keys.find(
      ([own, target]) => dropped.has(foldName(String(target))) && !dropped.has(foldName(String(own))),
    );
    if (outer) {
      throw new DatabaseError(
        `The table ${outer[1]} cannot be dropped, since ${outer[0]} refers to it. Drop that one first.`,
        { code: '2BP01' },
      );
    }
    const brokenBefore = await brokenViews(db);
    const statements = tables.map(({ name }) => `DROP TABLE IF EXISTS ${quoteName(name)}`);
    await db.script(
      ['PRAGMA defer_foreign_keys = on', ...statements, 'PRAGMA defer_foreign_keys = off'].join(';\n'),
    );
    const view = (await brokenViews(db)).find((name) => !brokenBefore.includes(name));
    if (view !== undefined)
      throw new DatabaseError(
        `The tables cannot be dropped, since the view ${view} needs them. Drop it first.`,
        { code: '2BP01' },
      );
  });
}
