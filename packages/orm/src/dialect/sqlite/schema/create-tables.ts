import { DatabaseError } from '../../../errors.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import type { SchemaShape } from '../../table-shape.js';
import { foldName } from '../syntax/sql-text.js';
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
  const drop = (): Promise<void> =>
    db.transaction(() =>
      dropInOrder(
        db,
        tables.map(({ name }) => name),
      ),
    );
  // With foreign keys on, SQLite first deletes the rows one by one. A transaction cannot turn them off.
  if (db.inTransaction()) return drop();
  return db.pinned(async () => {
    await db.script('PRAGMA foreign_keys = off');
    await drop().finally(() => db.script('PRAGMA foreign_keys = on'));
  });
}

async function dropInOrder(db: SchemaConnection, tables: readonly string[]): Promise<void> {
  const left = new Set(tables.map(foldName));
  const found = await db.query(
    `select own.name, key."table" from main.sqlite_schema own, pragma_foreign_key_list(own.name) key where own.type = 'table'`,
    [],
  );
  const keys = found.map(
    (names) => names.map((name) => foldName(String(name))) as [own: string, target: string],
  );
  const outer = keys.find(([own, target]) => left.has(target) && !left.has(own));
  if (outer) throw stillNeeded(`the table ${outer[0]} refers to ${outer[1]}`);

  const brokenBefore = await brokenViews(db);
  await db.script('PRAGMA defer_foreign_keys = on');
  while (left.size > 0) {
    const isFree = (name: string): boolean =>
      !keys.some(([own, target]) => target === name && own !== name && left.has(own));
    const [first = ''] = left;
    const next = [...left].find(isFree) ?? first;
    await db.script(`DROP TABLE IF EXISTS ${quoteName(next)}`);
    left.delete(next);
  }
  await db.script('PRAGMA defer_foreign_keys = off');
  const view = (await brokenViews(db)).find((name) => !brokenBefore.includes(name));
  if (view !== undefined) throw stillNeeded(`the view ${view} reads them`);
}

function stillNeeded(reason: string): DatabaseError {
  return new DatabaseError(`The tables cannot be dropped, since ${reason}. Drop that first.`, {
    code: '2BP01',
  });
}
