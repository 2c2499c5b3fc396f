import { existsSync, readdirSync, statSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Change } from '../dialect/change.js';
import type { LiveSchema } from '../dialect/introspection.js';
import { sameTable } from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import type { DatabaseInternals } from '../migrations/database-internals.js';
import { findDrift } from '../migrations/drift/find-drift.js';
import { History } from '../migrations/history.js';
import { type Draft, draftMigration, writeMigration } from '../migrations/make.js';
import { recordPath } from '../migrations/records.js';
import { resolveMigration } from '../migrations/resolve.js';
import { vendorOf } from '../migrations/vendor.js';
import type { Options } from './arguments.js';
import { moduleSource } from './inspect/module-source.js';
import { type LiveDatabase, withLiveDatabase } from './live-database.js';
import { withModels } from './load-models.js';
import { counted, EXIT, type ExitCode, oneLine, print, UsageError, warn } from './output.js';

const NAME = 'initial';
const MIGRATION = `0001_${NAME}`;

/** Writes the models and the first migration of an existing database. If it fails, it leaves no file behind. */
export async function adopt({ models, dir }: Options): Promise<ExitCode> {
  const url = process.env.DATABASE_URL;
  if (!url) throw new UsageError('adopt needs a database: set DATABASE_URL.');
  if (!/\.[cm]?ts$/.test(models))
    throw new UsageError('adopt writes TypeScript, so --models must name a .ts file.');
  refuseToOverwrite(models, dir);

  const written: string[] = [];
  try {
    const { count, differences } = await withLiveDatabase(url, (db) =>
      adoptDatabase(db, url, { models, dir }, written),
    );
    print(`Wrote ${models}, with ${counted(count, 'model')}.`);
    print(`Wrote ${join(dir, `${MIGRATION}.sql`)}, and recorded it as applied.`);
    for (const line of differences) warn(`Warning: ${oneLine(line)}`);
    return EXIT.ok;
  } catch (error) {
    for (const path of written.reverse()) await rm(path, { recursive: true, force: true });
    throw error;
  }
}

function refuseToOverwrite(models: string, dir: string): void {
  if (existsSync(models)) {
    throw new MigrationError(
      `${models} exists, and adopt overwrites no file. Move it away, or name another with --models.`,
    );
  }
  const isFolder = existsSync(dir) && statSync(dir).isDirectory();
  if (
    existsSync(recordPath(dir, MIGRATION)) ||
    (isFolder && readdirSync(dir).some((entry) => /\.sql$/i.test(entry)))
  ) {
    throw new MigrationError(
      `${dir} holds migrations, and adopt writes the first. Move them away, or name another folder with --dir.`,
    );
  }
}

/** Adds each file and folder that it makes to `written`. */
async function adoptDatabase(
  { engine, introspection, progress }: LiveDatabase,
  url: string,
  { models, dir }: Pick<Options, 'models' | 'dir'>,
  written: string[],
): Promise<{ count: number; differences: string[] }> {
  progress.show('Reading the schema');
  const [applied] = await (await History.open(engine, vendorOf(engine))).read();
  if (applied) {
    throw new MigrationError(
      `The database already has migrations, such as ${applied.name}, so nothing was written. Go on from their ` +
        "folder, or print only the models with 'modelsmith inspect'.",
    );
  }
  const live = await introspection.readSchema(engine);
  progress.show(`Dumping the schema of ${counted(live.tables.length, 'table')}`);
  const statements = await introspection.dumpSchema(engine, url);

  progress.show('Writing the models');
  try {
    for (const folder of [dirname(models), dirname(recordPath(dir, MIGRATION))]) {
      const made = await mkdir(folder, { recursive: true });
      if (made !== undefined) written.push(made);
    }
    await writeFile(models, `${moduleSource(live.tables, engine.dialect)}\n`, { flag: 'wx' });
  } catch (cause) {
    throw new MigrationError(`${models} or ${dir} cannot be written (${String(cause)}).`, { cause });
  }
  written.push(models, recordPath(dir, MIGRATION));
  // The record says what the models do, so it is made from the very module that later commands will load.
  const draft = await withModels(models, (db) => firstDraft(db, dir, live));
  written.push(
    await writeMigration(
      draft,
      NAME,
      statements.map((statement) => [statement]),
    ),
  );
  const differences = await findDrift(engine, draft.specs, live);
  progress.show('Recording the migration');
  await resolveMigration(engine, dir, MIGRATION, 'applied');
  return { count: draft.specs.length, differences };
}

/** The dump also creates the enums that no model uses yet, so a later migration must not. */
async function firstDraft(db: DatabaseInternals, dir: string, live: LiveSchema): Promise<Draft> {
  const draft = await draftMigration(db, dir, []);
  const unused = live.enums.filter(
    (one) => !draft.changes.some((change) => 'enum' in change && sameTable(change.enum, one)),
  );
  return {
    ...draft,
    changes: [...unused.map((shape): Change => ({ op: 'createEnum', enum: shape })), ...draft.changes],
  };
}
