import { ModelsmithError } from '@modelsmith/core';
import { type DatabaseInternals, internalsOf } from '../migrations/database-internals.js';
import { isFile, loadFile, withTypeScript } from './load-files.js';
import { UsageError } from './output.js';

/** Loads the models module, lends its database to `work`, and closes it. */
export async function withModels<T>(
  file: string,
  work: (db: DatabaseInternals) => T | Promise<T>,
): Promise<T> {
  const loaded = await importModule(file);
  // A CommonJS module's exports arrive as its default export.
  const db = internalsOf(loaded.db ?? loaded.default?.db);
  if (db === undefined) {
    throw new ModelsmithError(
      `${file} must export its database as db: export const db = createDatabase(process.env.DATABASE_URL).`,
    );
  }
  try {
    return await work(db);
  } finally {
    await db.engine.close();
  }
}

async function importModule(file: string): Promise<{ db?: unknown; default?: { db?: unknown } }> {
  if (!isFile(file))
    throw new UsageError(`There is no file ${file}. Name the module that exports db with --models.`);
  return Object(await withTypeScript(() => loadFile(file)));
}
