import { resolve } from 'node:path';
import { ConnectionError } from '../../errors.js';
import type { Driver, DriverSettings } from '../driver.js';
import { PgliteDriver } from './pglite/driver.js';
import { ServerDriver } from './server/driver.js';

const FORMS = "'postgres://user:password@host/name', 'pglite:./folder' or 'pglite:memory'";

/** Picks the server or PGlite. No message repeats the URL, which may hold a password. */
export function createDriver(url: string, settings: DriverSettings): Driver {
  if (/^postgres(?:ql)?:\/\//.test(url)) return new ServerDriver(url, settings);
  if (url === 'pglite:memory') return new PgliteDriver(undefined, settings);
  // A folder must look like a path, or a mistyped 'memory' would quietly become one.
  const folder = /^pglite:((?:\.|\/(?!\/[^/])|\\|[a-z]:|[\w-]+[/\\]).*)$/is.exec(url)?.[1];
  if (folder !== undefined) return new PgliteDriver(resolve(folder), settings);
  throw new ConnectionError(`The database URL is not of a known form. Pass ${FORMS}.`);
}
