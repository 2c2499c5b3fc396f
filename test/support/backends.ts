/**
 * Empty databases for tests. Call these while tests are being declared, at the top of a file or in a
 * `describe`, not inside a test: each database is made before that block and removed after it.
 *
 *   describe.each(backends)('$name', (backend) => {
 *     const db = backend.open();            // or backend.open<Models>({ onQuery })
 *     const Book = defineModel('Book', { database: db, … });
 *     beforeAll(() => db.createTables());
 *   });
 *
 *   const db = postgres.open();             // on one backend only; likewise pglite.open()
 *   const url = postgres.url();             // for a child process or several clients; close your own
 *   const url = pglite.url();               // 'pglite:/some/folder'
 *
 * One suite runs on every dialect. A test is left out only by naming a feature of the refusal table, and
 * refusals.test.ts tests that refusal:
 *
 *   backend.testWith('skipLocked')('workers share a queue', async () => { … });
 *   describe.each(backendsWith('schema'))('$name', (backend) => { … });
 *   if (backend.supports('farInstants')) samples.push(…);
 *
 * SQL that a test writes itself is in its database's own words. Prefer what all accept, and otherwise:
 *
 *   db.raw(backend.pick({ postgres: 'select $1', other: 'select ?' }), [1]);
 *
 * Tests of a vendor's own driver or SQL run on its backends, by `postgresBackends` or `backend.testOn`.
 *
 * A block that asks for a server which the machine lacks is skipped, and named at the end of the run.
 * `backends` is Postgres and SQLite, unless TEST_BACKENDS names others, as in TEST_BACKENDS=pglite,mariadb,mysql.
 * TEST_UNMERGED=1 turns `batchReads` off.
 *
 * A Postgres database costs next to nothing. A PGlite one is a copy of a ready folder, which costs about a
 * second and some 200 MB while it is open, so share one across a file. `pglite:memory` takes five seconds.
 */
import { randomUUID } from 'node:crypto';
import { cp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import connect from 'postgres';
import { dialectOfUrl } from '../../packages/orm/src/define/choose-dialect.js';
import type { Dialect } from '../../packages/orm/src/dialect/dialect.js';
import { mariadbRefusals } from '../../packages/orm/src/dialect/mysql/syntax/refusals.js';
import { FEATURES, type Feature } from '../../packages/orm/src/dialect/refusals.js';

type Options = Parameters<typeof createDatabase>[1];

interface Place {
  readonly url: string;
  /** Whether it needs a server that the machine lacks. */
  readonly isMissing?: boolean;
  create(): Promise<unknown>;
  remove(): Promise<unknown>;
}

export class Backend {
  readonly name: 'postgres' | 'pglite' | 'sqlite' | 'mariadb' | 'mysql';
  readonly #place: (id: string) => Place;

  constructor(name: Backend['name'], place: (id: string) => Place) {
    this.name = name;
    this.#place = place;
  }

  get dialect(): Dialect['name'] {
    return this.#dialect.name;
  }

  supports(feature: Feature): boolean {
    if (!(feature in FEATURES)) throw new Error(`'${feature}' is no row of the refusal table.`);
    const refusal =
      this.#dialect.refusals.of(feature) ?? (this.name === 'mariadb' && mariadbRefusals.of(feature));
    return !refusal;
  }

  /** Jest's `test`, which skips where the database refuses one of the features. */
  testWith(...features: Feature[]): typeof test.skip {
    return features.every((feature) => this.supports(feature)) ? test : test.skip;
  }

  /** Jest's `test`, for one that is about a vendor's own types or SQL, and so means nothing elsewhere. */
  testOn(...dialects: Dialect['name'][]): typeof test.skip {
    return dialects.includes(this.dialect) ? test : test.skip;
  }

  /** For the model option `schema`, in a test that holds with or without one. */
  schema(name: string): string | undefined {
    return this.supports('schema') ? name : undefined;
  }

  /** The choice for this backend, or else for its dialect, or else `other`. */
  pick<T>(choices: Partial<Record<Backend['name'] | 'other', T>>): T {
    const key = ([this.name, this.dialect, 'other'] as const).find((name) => name in choices);
    if (!key) throw new Error(`The test has no choice for ${this.name}.`);
    return choices[key] as T;
  }

  /** An empty database, closed and removed after the enclosing block. */
  open<Models extends object = object>(options?: Options): ReturnType<typeof createDatabase<Models>> {
    const db: ReturnType<typeof createDatabase<Models>> = createDatabase<Models>(
      this.#provide(() => db.close()),
      process.env.TEST_UNMERGED ? { batchReads: false, ...options } : options,
    );
    return db;
  }

  /** The URL of an empty database that is removed after the enclosing block. */
  url(): string {
    return this.#provide(async () => {});
  }

  get #dialect(): Dialect {
    return dialectOfUrl(this.#place('').url);
  }

  #provide(close: () => Promise<void>): string {
    const place = this.#place(`modelsmith_${randomUUID().replaceAll('-', '')}`);
    beforeAll(Object.assign(() => place.create(), place.isMissing && { missingServer: this.name }));
    afterAll(() => close().finally(() => place.remove()));
    return place.url;
  }
}

export const postgres = new Backend('postgres', (id) => ({
  url: `${process.env.TEST_POSTGRES_URL ?? 'postgres://127.0.0.1'}/${id}`,
  isMissing: !process.env.TEST_POSTGRES_URL,
  create: () => administer(`create database ${id}`),
  remove: () => administer(`drop database if exists ${id} with (force)`),
}));

export const pglite = new Backend('pglite', (id) => {
  const folder = join(tmpdir(), id);
  return {
    url: `pglite:${folder}`,
    create: () => cp(setting('TEST_PGLITE_TEMPLATE'), folder, { recursive: true }),
    remove: () => rm(folder, { recursive: true, force: true }),
  };
});

export const sqlite = new Backend('sqlite', (id) => {
  const folder = join(tmpdir(), id);
  return {
    url: `sqlite:${join(folder, 'test.db')}`,
    create: async () => {},
    remove: () => rm(folder, { recursive: true, force: true }),
  };
});

export const mariadb = mysqlBackend('mariadb', 'TEST_MARIADB_URL');

export const mysql = mysqlBackend('mysql', 'TEST_MYSQL_URL');

const ALL = [postgres, pglite, sqlite, mariadb, mysql];
// PGlite is several times slower than a server, so it has a script of its own unless there is none.
const USUAL = process.env.TEST_POSTGRES_URL ? 'postgres,sqlite' : 'postgres,pglite,sqlite';
const chosen = (process.env.TEST_BACKENDS ?? USUAL).split(',');

export const backends = ALL.filter(({ name }) => chosen.includes(name));

export const postgresBackends = orPostgres(backends.filter(({ dialect }) => dialect === 'postgres'));

/** Those whose database several clients can open at once. */
export const sharedBackends = orPostgres(backends.filter((backend) => backend !== pglite));

/** Both servers of that dialect, or MariaDB alone if the run is narrowed to other backends. */
export const mysqlBackends = backends.some(isMysql) ? backends.filter(isMysql) : [mariadb];

export function backendsWith(...features: Feature[]): Backend[] {
  return orPostgres(backends.filter((backend) => features.every((feature) => backend.supports(feature))));
}

/** `describe.each` refuses an empty list. */
function orPostgres(found: Backend[]): Backend[] {
  return found.length > 0 ? found : [postgres];
}

function isMysql({ dialect }: Backend): boolean {
  return dialect === 'mysql';
}

function mysqlBackend(name: 'mariadb' | 'mysql', variable: string): Backend {
  const run = async (statement: string): Promise<void> => {
    // Loading it takes a good part of a short test file's time.
    const { createConnection } = await import('mysql2/promise');
    // The throwaway server has no TLS. After this first login MySQL remembers the account, and needs no key.
    const client = await createConnection({ uri: setting(variable), allowPublicKeyRetrieval: true });
    await client.query(statement).finally(() => client.end());
  };
  return new Backend(name, (id) => ({
    url: `${process.env[variable] ?? `${name}://127.0.0.1`}/${id}`,
    isMissing: !process.env[variable],
    create: () => run(`create database ${id}`),
    remove: () => run(`drop database if exists ${id}`),
  }));
}

async function administer(statement: string): Promise<void> {
  const client = connect(`${setting('TEST_POSTGRES_URL')}/postgres`, { max: 1, onnotice: () => {} });
  await client.unsafe(statement).finally(() => client.end());
}

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run the tests with npm test or npm run jest.`);
  return value;
}
