import { resolve } from 'node:path';
import type { Driver, DriverSettings } from '../dialect/driver.js';
import { PgliteDriver } from '../dialect/postgres/session/pglite.js';
import { PostgresDriver } from '../dialect/postgres/session/postgres.js';
import { ConnectionError } from '../errors.js';

const FORMS = "'postgres://user:password@host/name', 'pglite:./folder' or 'pglite:memory'";

/** Picks the backend that a URL names. No message repeats the URL, which may hold a password. */
export function createDriver(url: string | undefined, settings: DriverSettings): Driver {
  if (typeof url !== 'string' || url.trim() === '') {
    throw new ConnectionError(`The database URL is missing. Is DATABASE_URL set? Pass ${FORMS}.`);
  }
  const address = url.trim();
  if (/^postgres(?:ql)?:\/\//.test(address)) return new PostgresDriver(address, settings);
  if (address === 'pglite:memory') return new PgliteDriver(undefined, settings);
  // A folder must look like a path, or a mistyped 'memory' would quietly become one.
  const folder = /^pglite:((?:\.|\/(?!\/[^/])|\\|[a-z]:|[\w-]+[/\\]).*)$/is.exec(address)?.[1];
  if (folder !== undefined) return new PgliteDriver(resolve(folder), settings);
  throw new ConnectionError(`The database URL is not of a known form. Pass ${FORMS}.`);
}
