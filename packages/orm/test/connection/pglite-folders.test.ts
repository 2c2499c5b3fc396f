import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { pglite } from '../../../../test/support/backends.js';

type Database = ReturnType<typeof createDatabase>;

const folderOf = (url: string): string => url.slice('pglite:'.length);

function opening<T>(url: string, work: (db: Database) => Promise<T>): Promise<T> {
  const db = createDatabase(url);
  return work(db).finally(() => db.close());
}

describe('a folder in use', () => {
  const url = pglite.url();

  test('takes the extensions that PGlite ships, and keeps them', async () => {
    await opening(url, (db) =>
      db.raw(`create extension citext; create extension pgcrypto; create extension pg_trgm; create extension "uuid-ossp";
        create table names as select 'Ann'::citext as name; create index on names using gin (name gin_trgm_ops)`),
    );
    const rows = await opening(url, (db) =>
      db.raw("select length(digest(name, 'sha1')) from names where name = 'ANN'"),
    );
    expect(rows).toEqual([{ length: 20 }]);
  });

  test('uses the room of old rows and of its log again', async () => {
    const megabytes = await opening(url, async (db) => {
      await db.raw(
        "create table drafts as select '' as body; alter table drafts alter body set storage external",
      );
      for (let save = 0; save < 150; save++) await db.raw("update drafts set body = repeat('x', 1000000)");
      return (await db.raw("select (pg_total_relation_size('drafts') / 1e6)::int as size"))[0]?.size;
    });
    expect(megabytes).toBeLessThan(60);
    expect(readdirSync(join(folderOf(url), 'pg_wal')).length).toBeLessThan(9);
  });
});

describe('a first start that was killed', () => {
  const url = pglite.url();
  const folder = folderOf(url);

  test('while moving the new database into place is finished', async () => {
    mkdirSync(join(folder, '.modelsmith-built'));
    for (const name of ['PG_VERSION', 'base'])
      renameSync(join(folder, name), join(folder, '.modelsmith-built', name));
    expect(await opening(url, (db) => db.raw('select 1 as one'))).toEqual([{ one: 1 }]);
  });

  test('while building it is repeated, and leaves other files alone', async () => {
    rmSync(folder, { recursive: true });
    mkdirSync(join(folder, '.modelsmith-building'), { recursive: true });
    writeFileSync(join(folder, '.modelsmith-building', 'PG_VERSION'), '');
    writeFileSync(join(folder, '.gitignore'), '*');
    expect(await opening(url, (db) => db.raw('select 1 as one'))).toEqual([{ one: 1 }]);
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual(['.gitignore']);
  });
});

describe('a folder that cannot be opened', () => {
  const url = pglite.url();
  const versionFile = join(folderOf(url), 'PG_VERSION');

  test('is named as that of another Postgres, with the way to move it', async () => {
    writeFileSync(versionFile, '16\n');
    await expect(opening(url, (db) => db.raw('select 1'))).rejects.toThrow(/written by Postgres 16.*pg_dump/);
    expect(readFileSync(versionFile, 'utf8')).toBe('16\n');
  });

  test('is not built over when a file is missing', async () => {
    rmSync(versionFile);
    await expect(opening(url, (db) => db.raw('select 1'))).rejects.toThrow(
      /incomplete: it has no PG_VERSION/,
    );
  });
});
