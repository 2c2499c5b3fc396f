import type { Dialect } from '../dialect/dialect.js';
import { mysql } from '../dialect/mysql/index.js';
import { postgres } from '../dialect/postgres/index.js';
import { sqlite } from '../dialect/sqlite/index.js';
import { ConnectionError } from '../errors.js';
import { findRegistry } from '../model/model-registry.js';

const SCHEMES: ReadonlyMap<string, Dialect> = new Map([
  ['postgres', postgres],
  ['postgresql', postgres],
  ['pglite', postgres],
  ['sqlite', sqlite],
  ['mysql', mysql],
  ['mariadb', mysql],
]);

const FORMS =
  "'postgres://user:password@host/name', 'mysql://user:password@host/name', 'sqlite:./file.db', 'sqlite:memory', 'pglite:./folder' or 'pglite:memory'";

/** The dialect that a URL names. No message repeats the URL, which may hold a password. */
export function dialectOfUrl(url: string | undefined): Dialect {
  if (typeof url !== 'string' || url.trim() === '') {
    throw new ConnectionError(`The database URL is missing. Is DATABASE_URL set? Pass ${FORMS}.`);
  }
  const dialect = SCHEMES.get(/^\s*([a-z]+):/.exec(url)?.[1] ?? '');
  if (dialect) return dialect;
  throw new ConnectionError(`The database URL is not of a known form. Pass ${FORMS}.`);
}

/** The dialect of a definition's `database` option. A model without one is a Postgres model. */
export function dialectOfDatabase(database: unknown): Dialect {
  return findRegistry(database)?.engine.dialect ?? postgres;
}
