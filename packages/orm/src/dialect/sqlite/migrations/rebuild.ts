// Runs one migration file so that a rebuild loses nothing. Dropping the old table would delete the rows that refer
// to it, and takes its indexes, its triggers and its id counter along, also those that no model knows of.
import { MigrationError } from '../../../errors.js';
import type { FileSession } from '../../migrations.js';
import type { SchemaConnection } from '../../schema.js';
import type { Statement } from '../../statements.js';
import { Clauses } from '../schema/clauses.js';
import { type ParsedTable, parseSchema, type SchemaRow } from '../schema/parse-schema.js';
import { brokenViews } from '../schema/views.js';
import { foldName } from '../syntax/sql-text.js';
import { unintended } from './intent.js';

/** Starts the name of the table that takes another's place. Migration files hold it, so it never changes. */
export const NEW_PREFIX = 'modelsmith_new_';

/** What goes with a table when it is dropped. */
interface Belongings {
  readonly table: string;
  readonly statements: readonly string[];
  /** As text, since it may not fit a number. */
  readonly counter: unknown;
}

export async function enterFile(
  db: SchemaConnection,
  statements: readonly Statement[],
): Promise<FileSession> {
  const dropsTable = statements.some(({ words }) => words[0] === 'drop' && words[1] === 'table');
  // This cannot be done inside a transaction.
  if (dropsTable) await db.script('PRAGMA foreign_keys = off');
  let orphans: readonly unknown[][] | undefined;
  const brokenBefore = dropsTable ? await brokenViews(db) : [];
  let saved: Belongings | undefined;
  return {
    async run({ sql }) {
      if (dropsTable) orphans ??= await orphansIn(db);
      const clauses = new Clauses(sql);
      if (clauses.take('drop', 'table')) saved = await belongingsOf(db, clauses);
      const replaces =
        saved &&
        clauses.take('alter', 'table') &&
        foldName(clauses.name()) === foldName(NEW_PREFIX + saved.table) &&
        clauses.sees('rename', 'to');
      await (saved && replaces ? replace(db, sql, saved) : db.script(sql));
    },
    async finish() {
      if (!orphans) return;
      const view = (await brokenViews(db)).find((name) => !brokenBefore.includes(name));
      if (view !== undefined)
        throw new MigrationError(
          `the view ${view} needs a table that it drops. Drop or replace the view in the file.`,
        );
      const found = await orphansIn(db);
      const total = (rows: readonly unknown[][]): number =>
        rows.reduce((sum, [, , count]) => sum + Number(count), 0);
      if (total(found) <= total(orphans)) return;
      const places = found.map(([table, target, count]) => `${count} in ${table} to ${target}`).join(', ');
      throw new MigrationError(
        `it leaves rows whose foreign key refers to no row: ${places}. In a file that rebuilds or drops a table, a DELETE does not cascade.`,
      );
    },
    leave: () => db.script('PRAGMA legacy_alter_table = off; PRAGMA foreign_keys = on'),
  };
}

function orphansIn(db: SchemaConnection): Promise<unknown[][]> {
  return db.query('select "table", parent, count(*) from pragma_foreign_key_check group by 1, 2', []);
}

/** Undefined if no table is about to take this one's place. */
async function belongingsOf(db: SchemaConnection, drop: Clauses): Promise<Belongings | undefined> {
  drop.take('if', 'exists');
  const table = drop.name();
  const [old, next] = [await tableNamed(db, table), await tableNamed(db, NEW_PREFIX + table)];
  if (!old || !next) return undefined;
  assertNothingLost(drop, old, next);
  const own =
    "select sql from main.sqlite_schema where type in ('index', 'trigger') and tbl_name = ? collate nocase and sql is not null order by rowid";
  const statements = (await db.query(own, [table])).map(([sql]) => String(sql));
  const counters = (await tableNamed(db, 'sqlite_sequence'))
    ? await db.query('select cast(seq as text) from sqlite_sequence where name = ? collate nocase', [table])
    : [];
  return { table, statements, counter: counters[0]?.[0] };
}

async function tableNamed(db: SchemaConnection, name: string): Promise<ParsedTable | undefined> {
  const sql =
    "select type, name, tbl_name, sql from main.sqlite_schema where type = 'table' and name = ? collate nocase";
  return parseSchema((await db.query(sql, [name])) as SchemaRow[])[0];
}

function assertNothingLost(drop: Clauses, old: ParsedTable, next: ParsedTable): void {
  const kept = next.columns.map(({ name }) => foldName(name));
  const lost = old.columns.map(({ name }) => name).filter((name) => !kept.includes(foldName(name)));
  if (lost.length > 0) {
    throw new MigrationError(
      `the rebuild of ${old.name} would lose ${lost.join(', ')}, which the models did not have. Add that to the file's CREATE TABLE and INSERT, or drop it first.`,
    );
  }
  const changed = unintended(drop, old, next);
  if (changed.length === 0) return;
  throw new MigrationError(
    `the rebuild of ${old.name} would also change ${changed.map((part) => JSON.stringify(part)).join(', ')}. If another migration has changed the table, ` +
      "delete this one and make it again. If that is meant, add it to the list after the file's DROP TABLE.",
  );
}

async function replace(
  db: SchemaConnection,
  rename: string,
  { table, statements, counter }: Belongings,
): Promise<void> {
  // The usual renaming checks every view and trigger, and those that name the dropped table would fail it.
  await db.script('PRAGMA legacy_alter_table = on');
  await db.script(rename);
  await db.script('PRAGMA legacy_alter_table = off');
  for (const statement of statements) await db.script(statement);
  if (counter === undefined) return;
  await db.raw(
    'update sqlite_sequence set seq = max(seq, cast(? as integer)) where name = ? collate nocase',
    [counter, table],
  );
}
