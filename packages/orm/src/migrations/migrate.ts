import { fileURLToPath } from 'node:url';
import type { Engine } from '../connection/engine.js';
import { MigrationError } from '../errors.js';
import type { AnyDatabase } from '../types/any-database.js';
import { internalsOf } from './database-internals.js';
import { History } from './history.js';
import { withMigrationLock } from './lock.js';
import { DEFAULT_DIR, readMigrations } from './migration-file.js';
import { type Runner, runFile, statementsOf } from './run-file.js';
import { compareWithHistory } from './status.js';
import { vendorOf } from './vendor.js';

/** A step of `migrate`. */
export type MigrationEvent =
  /** Another process is migrating, and this one waits for it. */
  | { readonly kind: 'waiting' }
  /** The database has a migration that the folder lacks, as when a newer release was deployed. */
  | { readonly kind: 'missing'; readonly name: string }
  | { readonly kind: 'started'; readonly name: string }
  | { readonly kind: 'applied'; readonly name: string; readonly durationMs: number };

/** Where `migrate` finds its files, and who hears of its progress. */
interface MigrateOptions {
  /** The folder of the `.sql` files, as a path or a `file:` URL. `./migrations` by default. */
  readonly dir?: string | URL;
  readonly onProgress?: (event: MigrationEvent) => void;
}

/**
 * Applies the pending migrations in order, and gives their names. Several processes may call it at once.
 * @example
 * const applied = await migrate(db, { dir: './migrations' });
 */
export async function migrate(db: AnyDatabase, options: MigrateOptions = {}): Promise<string[]> {
  const engine = internalsOf(db)?.engine;
  const { dir = DEFAULT_DIR, onProgress, ...unknown } = { ...options };
  if (engine === undefined || Object.keys(unknown).length > 0 || options instanceof URL) {
    throw new MigrationError(
      "migrate takes a database and the options dir and onProgress: migrate(db, { dir: './migrations' }).",
    );
  }
  return applyPending(engine, typeof dir === 'string' ? dir : fileURLToPath(dir), { onProgress });
}

export async function applyPending(
  engine: Engine,
  dir: string,
  {
    onProgress: report = () => {},
    onStatement,
  }: Pick<MigrateOptions, 'onProgress'> & Pick<Runner, 'onStatement'>,
): Promise<string[]> {
  const vendor = vendorOf(engine);
  const files = await readMigrations(dir, vendor);
  const work = async (): Promise<string[]> => {
    const history = await History.open(engine, vendor);
    const statuses = compareWithHistory(files, await history.read(), { anotherRuns: false });
    const problems = statuses.flatMap(({ problem }) => problem ?? []);
    if (problems.length > 0) throw new MigrationError(`${problems.join('\n')}\nNo migration was applied.`);
    for (const { name, state } of statuses) if (state === 'missing') report({ kind: 'missing', name });

    const names = new Set(statuses.filter(({ state }) => state === 'pending').map(({ name }) => name));
    const pending = files
      .filter(({ name }) => names.has(name))
      .map((file) => [file, statementsOf(file, vendor)] as const);
    if (pending.length > 0) await history.create();
    const applied: string[] = [];
    for (const [file, statements] of pending) {
      report({ kind: 'started', name: file.name });
      const start = performance.now();
      if (await runFile({ engine, vendor, history, onStatement }, file, statements)) applied.push(file.name);
      report({ kind: 'applied', name: file.name, durationMs: performance.now() - start });
    }
    return applied;
  };
  return withMigrationLock(engine, vendor.lock, work, () => report({ kind: 'waiting' }));
}
