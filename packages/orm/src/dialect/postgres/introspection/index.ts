import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ConnectionError } from '../../../errors.js';
import type { Introspection } from '../../introspection.js';
import { dumpSchema } from './dump-schema.js';
import { readSchema } from './read-schema.js';
import { isSameSql } from './same-sql.js';
import { watchLocks } from './watch-locks.js';

export const introspection: Introspection = { assertExists, readSchema, isSameSql, dumpSchema, watchLocks };

function assertExists(url: string): void {
  const folder = /^pglite:(?!memory$)(.+)/s.exec(url)?.[1];
  if (folder !== undefined && !existsSync(join(folder, 'PG_VERSION'))) {
    throw new ConnectionError(`There is no PGlite database in ${folder}. Check the path.`);
  }
}
