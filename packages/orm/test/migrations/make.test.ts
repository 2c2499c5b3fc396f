import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { migrate } from 'modelsmith';
import { postgres, postgresBackends } from '../../../../test/support/backends.js';
import { Project, SUCCESS } from '../cli/project.js';
import { catalogOf } from './catalog.js';

const databases = postgresBackends.map((backend) => backend.open());
// A driver is imported on first use, which Jest refuses once one of several concurrent tests has ended.
beforeAll(() => Promise.all(databases.map((db) => db.raw('select 1'))));
// Starting the command is most of the time here, so the tests run together, each on databases of its own.
const [renamed, narrowed, merged] = [postgres.open(), postgres.open(), postgres.open()];
const referenceUrl = postgres.url();
const EMPTY = 'drop schema if exists public, "odd ""one""", archive cascade; create schema public';

/** Does each step on several databases. */
function across(targets: typeof databases) {
  const onEach = async (work: (db: (typeof databases)[number]) => Promise<unknown>): Promise<void> => {
    for (const db of targets) await work(db);
  };
  return {
    onEach,
    up: (project: Project) => onEach((db) => migrate(db, { dir: join(project.dir, 'migrations') })),
    expectRows: (sql: string, rows: unknown[]) =>
      onEach(async (db) => expect(await db.raw(sql)).toEqual(rows)),
  };
}

async function expectSchemaOfCreateTables(project: Project): Promise<void> {
  project.copy(new URL('catalog.ts', import.meta.url), 'catalog.ts').write(
    'create.ts',
    `import { catalogOf } from './catalog.js';
     import { db } from './models.js';
     await db.raw(${JSON.stringify(EMPTY)});
     await db.createTables();
     console.log(JSON.stringify(await catalogOf(db)));
     await db.close();`,
  );
  const created = await project.script('create.ts', referenceUrl);
  expect(created).toMatchObject(SUCCESS);
  for (const db of databases) expect(await catalogOf(db)).toEqual(JSON.parse(created.stdout));
}

const FIRST = String.raw`
  const Writer = defineModel('Writer', { database: db, fields: {
    id: field.id(),
    name: field.string({ maxLength: 20, unique: true }),
    nickname: field.text({ nullable: true }),
    age: field.string({ serverDefault: '0' }),
    born: field.dateTime({ withTimezone: false }),
    favourite: field.foreignKey('Book', { nullable: true, relatedName: false, onDelete: 'setNull' }),
  }, constraints: [check('named', "name not in ('', '?')")] });
  defineModel('Book', { database: db, fields: {
    id: field.id(),
    title: field.text({ index: true }),
    writer: field.foreignKey(Writer),
    draft: field.boolean({ default: true }),
    editors: field.manyToMany(Writer, { relatedName: 'edited' }),
  } });
  defineModel('Odd', { database: db, schema: 'odd "one"', table: 'a;b,"c"--', fields: {
    id: field.id({ type: 'uuid' }),
    text: field.text({ column: 'x"; drop table books; --', serverDefault: "it's \\ $$;\r\n-- modelsmith:oops" }),
    tags: field.array(field.text(), { serverDefault: ['a"b', "c'd"] }),
    data: field.json({ serverDefault: { "k'": ';' } }),
    price: field.decimal({ precision: 8, scale: 2, nullable: true }),
    at: field.dateTime({ serverDefault: sql.raw("now() at time zone 'utc' at time zone 'utc'") }),
  }, constraints: [
    unique('text', 'price', { name: 'u;"1', nullsNotDistinct: true }),
    index('tags', { using: 'gin' }),
    index('price', { unique: true, where: 'price > 0' }),
  ] });`;

const SECOND = `
  const Author = defineModel('Author', { database: db, fields: {
    id: field.id({ type: 'bigint' }),
    name: field.string({ maxLength: 40, unique: true }),
    nickname: field.text({ default: 'none' }),
    age: field.integer({ serverDefault: 1 }),
    born: field.dateTime(),
    country: field.text({ default: "Côte d'Ivoire" }),
    favourite: field.foreignKey('Book', { nullable: true, relatedName: false, onDelete: 'setNull' }),
  }, constraints: [check('named', "name not in ('', '?')")] });
  defineModel('Book', { database: db, schema: 'archive', fields: {
    id: field.id(),
    heading: field.text({ index: true, nullable: true }),
    writer: field.foreignKey(Author, { onDelete: 'cascade' }),
    editors: field.manyToMany(Author, { relatedName: 'edited' }),
  }, constraints: [unique('heading', 'writer')] });`;

const RENAMES = [
  'writers=authors',
  'books=archive.books',
  'books.title=heading',
  'books_editors=archive.books_editors',
  'books_editors.writer_id=author_id',
].map((rename) => `--rename ${rename}`);

test.concurrent('migrations give the schema of createTables, and keep the data through changes', async () => {
  const { onEach, up, expectRows } = across(databases);
  const project = new Project().models(FIRST);
  expect(await project.run('migrate make initial')).toMatchObject(SUCCESS);
  await up(project);
  await expectSchemaOfCreateTables(project);
  await expectRows(
    'insert into "odd ""one"""."a;b,""c""--" default values returning "x""; drop table books; --", tags',
    [{ 'x"; drop table books; --': "it's \\ $$;\r\n-- modelsmith:oops", tags: ['a"b', "c'd"] }],
  );
  await onEach((db) =>
    db.raw(`
      insert into writers (name, age, born) values ('Ann', '41', '1980-05-06 07:08');
      insert into books (title, writer_id, draft) values ('Tides', 1, true);
      insert into books_editors (book_id, writer_id) values (1, 1)`),
  );

  const refused = await project.models(SECOND).run(`migrate make rework ${RENAMES.join(' ')}`);
  expect(refused.stderr.match(/(?<=^ {2}- ).*/gm)).toEqual([
    'change column authors.age from varchar to integer',
    'drop column archive.books.draft',
    'drop table odd "one".a;b,"c"--',
  ]);
  expect(project.list('migrations')).toEqual(['0001_initial.sql', 'meta']);

  expect(await project.run(`migrate make rework ${RENAMES.join(' ')} --allow-drop`)).toMatchObject(SUCCESS);
  await up(project);
  await expectSchemaOfCreateTables(project);
  await expectRows(
    `select a.id, nickname, age, born, country, heading
     from authors a join archive.books_editors on author_id = a.id join archive.books b on b.id = book_id`,
    [
      {
        id: '1',
        nickname: 'none',
        age: 41,
        born: new Date('1980-05-06T07:08Z'),
        country: "Côte d'Ivoire",
        heading: 'Tides',
      },
    ],
  );
});

const notes = (fields: string): string =>
  `defineModel('Note', { database: db, fields: { id: field.id(), ${fields} } });`;
const FORMAT_1 = new URL('fixtures/format-1', import.meta.url);
const BODY = 'body: field.string({ maxLength: 10 })';

let first: Promise<Project> | undefined;

/** The folder of a project that has its first migration. */
async function initial(): Promise<string> {
  first ??= (async () => {
    const project = new Project().models(notes(BODY));
    expect(await project.run('migrate make initial')).toMatchObject(SUCCESS);
    return project;
  })();
  return (await first).dir;
}

/** A project whose first migration is applied, with one row. */
async function started(db: (typeof databases)[number]): Promise<Project> {
  const project = new Project().copy(await initial());
  await across([db]).up(project);
  await db.raw("insert into notes (body) values ('0123456789')");
  return project;
}

test.concurrent('a renamed column stops and names --rename; with it, the data survives', async () => {
  const { up, expectRows } = across([renamed]);
  const project = (await started(renamed)).models(notes('text: field.string({ maxLength: 10 })'));
  const [refused, mistyped] = await Promise.all([
    project.run('migrate make rename'),
    project.run('migrate make rename --rename notes.bdy=text --allow-drop'),
  ]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('--rename notes.body=text') });
  expect(mistyped).toMatchObject({ code: 1, stderr: expect.stringContaining('matches no change') });
  expect(await project.run('migrate make rename --rename notes.body=text')).toMatchObject(SUCCESS);
  await up(project);
  await expectRows('select text from notes', [{ text: '0123456789' }]);
});

test.concurrent('a refusal gives the advice that fits, in a renamed table too', async () => {
  const moved = new Project().copy(await initial());
  const shortened = new Project().copy(moved.dir).models(notes('body: field.string({ maxLength: 5 })'));
  moved.models(notes('rank: field.integer(), text: field.string({ maxLength: 10 })').replace('Note', 'Memo'));
  const [hinted, converted] = await Promise.all([
    moved.run('migrate make move --rename notes=memos'),
    shortened.run('migrate make shorten'),
  ]);
  expect(hinted.stderr).toContain('if it was renamed: --rename memos.body=text or');
  expect(converted).toMatchObject({ code: 1, stderr: expect.stringContaining('Pass --allow-drop') });
});

test.concurrent('no row is cut short or given an invented value', async () => {
  const { up, expectRows } = across([narrowed]);
  const project = (await started(narrowed)).models(
    notes('body: field.string({ maxLength: 5 }), rank: field.integer()'),
  );
  const made = await project.run('migrate make narrow --allow-drop');
  expect(made.stdout).toContain('from varchar(10) to varchar(5) (can lose data)');
  expect(made.stderr).toContain('notes.rank is required');
  await expect(up(project)).rejects.toThrow(/value too long/);
  await narrowed.raw("update notes set body = 'short'");
  await expect(up(project)).rejects.toThrow(/"rank" of relation "notes" contains null/);

  const file = 'migrations/0002_narrow.sql';
  await up(project.write(file, project.read(file).replace(/-- .*: (UPDATE.*)\.\.\./, '$1 7')));
  await expectRows('select body, rank from notes', [{ body: 'short', rank: 7 }]);
});

test.concurrent('the migrations of two branches add up, or are refused if they conflict', async () => {
  const { up, expectRows } = across([merged]);
  const wider = 'body: field.text()';
  const ours = (await started(merged)).models(notes(`${wider}, rank: field.integer({ default: 3 })`));
  const theirs = new Project().copy(ours.dir).models(notes(`${BODY}, seen: field.date({ nullable: true })`));
  const made = await Promise.all([ours.run('migrate make rank'), theirs.run('migrate make a_date')]);
  expect(made).toMatchObject([SUCCESS, SUCCESS]);
  await up(ours);

  ours.copy(join(theirs.dir, 'migrations'), 'migrations');
  ours.models(notes(`${wider}, rank: field.integer({ default: 3 }), seen: field.date({ nullable: true })`));
  expect(await ours.run('migrate make --check')).toMatchObject(SUCCESS);
  await up(ours);
  await expectRows('select rank, seen from notes', [{ rank: 3, seen: null }]);

  // A third branch made the same change as the first.
  ours.write('migrations/0002_same.sql', ours.read('migrations/0002_rank.sql'));
  ours.write('migrations/meta/0002_same.json', ours.read('migrations/meta/0002_rank.json'));
  rmSync(join(theirs.dir, 'migrations/meta/0002_a_date.json'));
  expect(await Promise.all([ours, theirs].map((project) => project.run('migrate make next')))).toMatchObject([
    {
      code: 1,
      stderr: expect.stringMatching(/0002_same\.sql does not fit .* notes\.rank: it exists already/),
    },
    { code: 1, stderr: expect.stringContaining('0002_a_date.sql has lost its record') },
  ]);
});

test.concurrent('a link table is not dropped silently when its owner becomes an abstract parent', async () => {
  const person = "const Person = defineModel('Person', { database: db, fields: { id: field.id() } });";
  const fields = "fields: { id: field.id(), owners: field.manyToMany(Person, { relatedName: 'owned' }) }";
  const template = `const Ownership = defineModel('Ownership', { abstract: true, table: 'ownerships', fields: {} });`;
  const linked = fields.replace('{ relatedName', '{ through: Ownership, relatedName');
  const project = new Project().models(
    `${person} ${template} defineModel('Car', { database: db, ${linked} });`,
  );
  expect(await project.run('migrate make initial')).toMatchObject(SUCCESS);

  project.models(`${person} ${template}
    const Vehicle = defineModel('Vehicle', { abstract: true, database: db, ${linked} });
    defineModel('Car', { extends: Vehicle });`);
  const [checked, made] = await Promise.all([
    project.run('migrate make --check'),
    project.run('migrate make parent'),
  ]);
  expect(checked).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('drop table ownerships (can lose data)'),
  });
  expect(made).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--rename ownerships=ownerships_cars'),
  });
  expect(project.list('migrations')).toEqual(['0001_initial.sql', 'meta']);
});

// The fixture is what the first release wrote. It is never regenerated: a new format gets a new folder.
describe('format 1', () => {
  test('files, records and a history still open', async () => {
    const project = new Project().copy(FORMAT_1);
    expect(await project.run('migrate make --check')).toMatchObject(SUCCESS);
    await across(databases).onEach(async (db) => {
      await db.raw(EMPTY);
      await db.raw(project.read('migrations/0001_initial.sql'));
      await db.raw(project.read('history.sql'));
      expect(await migrate(db, { dir: join(project.dir, 'migrations') })).toEqual([
        '0002_rework',
        '0003_by_hand',
      ]);
    });
  });
});
