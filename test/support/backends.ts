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
 * A block that asks for a server which the machine lacks is skipped, and named at the end of the run.
 * TEST_BACKENDS=postgres,pglite narrows `backends`.
 *
 * A Postgres database costs next to nothing. A PGlite one is a copy of a ready folder, which costs about a
 * second and some 200 MB while it is open, so share one across a file. `pglite:memory` takes five seconds.
 */
import { randomUUID } from 'node:crypto';
import { cp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import connect from 'postgres';

type Options = Parameters<typeof createDatabase>[1];

interface Place {
  readonly url: string;
  /** Whether it needs a server that the machine lacks. */
  readonly isMissing?: boolean;
  create(): Promise<unknown>;
  remove(): Promise<unknown>;
}

export class Backend {
  readonly name: 'postgres' | 'pglite';
  readonly #place: (id: string) => Place;

  constructor(name: Backend['name'], place: (id: string) => Place) {
    this.name = name;
    this.#place = place;
  }

  /** An empty database, closed and removed after the enclosing block. */
  open<Models extends object = object>(options?: Options): ReturnType<typeof createDatabase<Models>> {
    const db: ReturnType<typeof createDatabase<Models>> = createDatabase<Models>(
      this.#provide(() => db.close()),
      options,
    );
    return db;
  }

  /** The URL of an empty database that is removed after the enclosing block. */
  url(): string {
    return this.#provide(async () => {});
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

const chosen = process.env.TEST_BACKENDS?.split(',');

export const backends = [postgres, pglite].filter(({ name }) => chosen?.includes(name) ?? true);

async function administer(statement: string): Promise<void> {
  const client = connect(`${setting('TEST_POSTGRES_URL')}/postgres`, { max: 1, onnotice: () => {} });
  await client.unsafe(statement).finally(() => client.end());
}

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run the tests with npm test or npm run jest.`);
  return value;
}
