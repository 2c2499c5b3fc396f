import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { internal } from '@modelsmith/core';
import { ConnectionError } from '../../../errors.js';

/** The major version of the Postgres inside the PGlite that we depend on. */
const POSTGRES_VERSION = '19';
/** The file by which PGlite tells a database from an empty folder. */
const VERSION_FILE = 'PG_VERSION';
const ESSENTIALS = [VERSION_FILE, 'base', 'global/pg_control', 'pg_wal', 'postgresql.conf'];
const BUILDING = '.modelsmith-building';
const BUILT = '.modelsmith-built';

/**
 * Sees to it that a locked folder holds a database which can be opened. A new one is built in a subfolder,
 * renamed once it is whole, and then moved up. So a start that is killed is either repeated or finished.
 */
export async function prepareFolder(folder: string, build: (folder: string) => Promise<void>): Promise<void> {
  const [building, built] = [join(folder, BUILDING), join(folder, BUILT)];
  await rm(building, { recursive: true, force: true });
  const holds = (name: string): boolean => existsSync(join(folder, name));
  if (![BUILT, VERSION_FILE, 'global/pg_control'].some(holds)) {
    await mkdir(building);
    await build(building);
    await rename(building, built);
  }
  if (holds(BUILT)) await moveUp(built, folder);

  const version = holds(VERSION_FILE) && (await readFile(join(folder, VERSION_FILE), 'utf8')).trim();
  if (version && version !== POSTGRES_VERSION) {
    throw new ConnectionError(
      `The folder ${folder} was written by Postgres ${internal.printable(version, 20)}, and this PGlite is Postgres ` +
        `${POSTGRES_VERSION}. Open it with the version that wrote it, dump it with pg_dump (for PGlite, pgDump of ` +
        '@electric-sql/pglite-tools), and run the dump in a new folder. Nothing was changed.',
    );
  }
  const missing = ESSENTIALS.find((name) => !holds(name));
  if (missing === undefined) return;
  throw new ConnectionError(
    `The PGlite folder ${folder} is incomplete: it has no ${missing}. Restore it from a backup, ` +
      'or delete it if it never held data. Nothing was changed.',
  );
}

async function moveUp(built: string, folder: string): Promise<void> {
  const names = await readdir(built);
  for (const name of [
    ...names.filter((each) => each !== VERSION_FILE),
    ...names.filter((each) => each === VERSION_FILE),
  ]) {
    await rename(join(built, name), join(folder, name));
  }
  await rm(built, { recursive: true });
}
