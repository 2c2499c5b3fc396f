import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { adopt, edit, expectEqualCopy, expectInStep, up } from './adoption.js';
import { Project, SUCCESS } from './project.js';
import { scratchServer } from './scratch-server.js';

const database = scratchServer();
const LEGACY = readFileSync(new URL('fixtures/legacy.sql', import.meta.url), 'utf8');

test('an adopted database is rebuilt by its first migration, and copied through its models', async () => {
  const [original, copy] = [await database(LEGACY), await database()];
  const before = await original.dump();
  const project = await adopt(original);
  expect(await original.dump()).toBe(before);
  expect(await up(project, original)).toEqual([]);
  await expectInStep(project, original, copy);
  expect(await expectEqualCopy(project, original, copy)).toBe(8);
});

test('changes after adoption use the real names, and keep every clause and value', async () => {
  const [original, copy] = [await database(LEGACY), await database()];
  const project = await adopt(original);
  edit(
    project,
    [
      "table: 'hives',\n  fields: {\n    id: field.id()",
      "table: 'boxes',\n  fields: {\n    id: field.id({ type: 'bigint' })",
    ],
    ["onDelete: 'noAction', onKeyUpdate", "onDelete: 'cascade', onKeyUpdate"],
    ['maxLength: 20', 'maxLength: 40'],
    ['withTimezone: false, ', ''],
    [/'cross', /g, "'cross', 'sleepy', "],
    ['trips: field.integer(', 'trips: field.bigInteger('],
    ['since: field.date({', "since: field.date({ column: 'crowned_on',"],
    [
      /^ +hive: field.foreignKey.*'bees; hive'.*\n/m,
      "    state: field.string({ choices: ['a'], enum: 'unused', nullable: true }),\n",
    ],
  );
  // The partitions' own foreign keys follow their table's.
  const made = await project.run(
    'migrate make next --rename hives=boxes --rename queens.since=crowned_on --allow-drop',
  );
  expect(made).toMatchObject(SUCCESS);
  expect(made.stdout.match(/(?<=- ).*(?= \(can lose data)/g)).toEqual(['drop column bees.hive_id']);
  await up(project, original);
  await expectInStep(project, original, copy);

  const dump = await original.dump();
  for (const kept of [
    'REFERENCES public.yards(code) ON UPDATE CASCADE ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED',
    'REFERENCES public.boxes(id, slot) ON DELETE SET NULL (home_id)',
    'CHECK ((trips < 100)) NOT VALID',
    'CREATE INDEX bees_honey ON',
    'ADD CONSTRAINT hives_pk PRIMARY KEY',
  ]) {
    expect(dump).toContain(kept);
  }
  // From Postgres 18 a NOT NULL has a name, which a dump shows once its table has another.
  expect(dump).toMatch(
    /label character varying\(40\) DEFAULT 'new'::character varying .*NOT NULL COLLATE pg_catalog."C"/,
  );
  await original.db.raw(
    "select setval(pg_get_serial_sequence('boxes', 'id'), 2147483647); insert into boxes (slot) values (9)",
  );
  expect(
    await original.db.raw(
      `select (built at time zone 'UTC')::text as built, honey, 'sleepy'::mood from boxes, bees where slot = 1`,
    ),
  ).toEqual([{ built: '2024-12-31 23:59:59.999999', honey: 15, mood: 'sleepy' }]);
});

test('a change that can lose a digit, or send a key to other rows, needs --allow-drop', async () => {
  const project = await adopt(
    await database(`
      create table products (id serial primary key, code integer not null unique, seen timestamp(6), price numeric(8, 3));
      create table lines (id serial primary key, product_code integer references products (code))`),
  );
  edit(project, ['precision: 6, ', ''], ['scale: 3', 'scale: 2'], ["to: 'code', ", '']);
  const { code, stderr } = await project.run('migrate make next');
  expect(code).toBe(1);
  expect(stderr.match(/(?<=^ {2}- ).*/gm)).toEqual([
    'change column products.seen from timestamp(6) to timestamp(3)',
    'change column products.price from numeric(8, 3) to numeric(8, 2)',
    'add foreign key lines_product_code_fkey to lines',
  ]);
  expect(stderr).toContain('stored values would mean other rows');
  expect(project.list('migrations')).toEqual(['0001_initial.sql', 'meta']);
});

test('adopt writes nothing over a file, over a history, or without a pg_dump that will do', async () => {
  const plain = await database('create table bees (id integer)');
  const migrated = await database();
  await up(new Project().write('migrations/1_bees.sql', 'create table bees (id integer)'), migrated);
  const withPath = (project: Project): ReturnType<Project['run']> =>
    project.run('adopt', { PATH: project.dir });
  const outdated = new Project(plain.url).write('pg_dump', '#!/bin/sh\necho "pg_dump (PostgreSQL) 12.1"');
  chmodSync(join(outdated.dir, 'pg_dump'), 0o755);

  const cases: [Project, RegExp, typeof withPath?][] = [
    [new Project(plain.url).write('models.ts', '// mine'), /models\.ts exists/],
    [new Project(plain.url).write('migrations/1_mine.sql', ''), /holds migrations/],
    [new Project(plain.url).write('migrations', ''), /cannot be written/],
    [new Project(migrated.url), /already has migrations, such as 1_bees/],
    [new Project(plain.url), /pg_dump, which is not on the PATH/, withPath],
    [outdated, /pg_dump is version 12, too old/, withPath],
  ];
  for (const [project, message, run = () => project.run('adopt')] of cases) {
    const files = project.list('.');
    expect(await run(project)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(project.list('.')).toEqual(files);
  }
  expect(await plain.db.raw("select to_regclass('modelsmith_migrations') as history")).toEqual([
    { history: null },
  ]);
});
