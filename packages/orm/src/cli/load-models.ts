import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ModelsmithError } from '@modelsmith/core';
import { type DatabaseInternals, internalsOf } from '../migrations/database-internals.js';
import { isModelsmithError, UsageError } from './output.js';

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
  const path = resolve(file);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`There is no file ${file}. Name the module that exports db with --models.`);
  }
  // Which of the two loads a file depends on its ending and on the nearest package.json.
  const loaders = [await import('tsx/cjs/api'), await import('tsx/esm/api')];
  const removers = loaders.map((loader) => loader.register());
  try {
    // On Node 20, a .cts file that is imported cannot require an ES module.
    if (path.endsWith('.cts')) return createRequire(path)(path);
    return await import(pathToFileURL(path).href);
  } catch (cause) {
    const reason = isModelsmithError(cause)
      ? cause.message
      : String(cause).replace(/\nRequire stack:.*/s, '');
    throw new LoadError(`${placeOf(cause) ?? file}: ${reason}`, { cause });
  } finally {
    // Left in place, they would also work through the megabytes of drizzle-kit and PGlite.
    for (const remove of removers) await remove();
  }
}

/** The models module threw. The message starts with the place. */
export class LoadError extends ModelsmithError {
  override name = 'LoadError';
}

/** The innermost line of the user's own code in an error's stack. */
function placeOf(error: unknown): string | undefined {
  const own = resolve(fileURLToPath(import.meta.url), '../..');
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [, where = '', line] of stack.matchAll(/^\s+at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/gm)) {
    const path = where.startsWith('file:') ? fileURLToPath(where) : where;
    const ours = path.startsWith(own) || /[\\/]packages[\\/](?:core|rules)[\\/]src[\\/]/.test(path);
    if (!ours && !/^node:|node_modules/.test(path)) return `${relative('.', path)}:${line}`;
  }
  return undefined;
}
