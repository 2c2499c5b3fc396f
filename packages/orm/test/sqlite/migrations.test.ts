import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { check, field, index, MigrationError, migrate, sql, unique } from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { folderWith } from '../migrations/folder.js';
import { open, project } from './project.js';

const nullable = true;

describe('a rebuild', () => {
  const { db, step } = project();
  const library = (author) => (model) => {
    const Author = model('Author', { name: field.text({ index: true }), ...author });
    model('Book', {
      author: field.foreignKey(Author, { onDelete: 'cascade' }),
      editor: field.foreignKey(Author, { nullable, onDelete: 'setNull', relatedName: false }),
    });
  };
  const age = field.integer({ nullable });
  const spare = field.text({ nullable, unique: true });

  test('keeps child rows, indexes, triggers, views and the id counter', async () => {
    await step(library({ age, spare }));
    await db.raw(`
      insert into authors (name) values ('Ann'), ('Bo'), ('Gone');
      delete from authors where id = 3;
      insert into books (author_id, editor_id) values (1, 2), (2, 1);
      create table log (line text);
      create index by_hand on authors (lower(name));
      create trigger on_author after insert on authors begin insert into log values (new.name); end;
      create trigger on_book after insert on books begin insert into log select name from authors where id = new.author_id; end;
      create view names as select name from authors`);
    const objects = () =>
      db.raw("select name, sql from sqlite_schema where type <> 'table' and sql is not null order by name");
    const before = await objects();

    const { Author, Book } = await step(library({ age: field.integer({ default: 30 }) }));
    expect(await objects()).toEqual(before);
    expect(await Book.objects.orderBy('id').values('author__age', 'editor__name')).toEqual([
      { author__age: 30, editor__name: 'Bo' },
      { author__age: 30, editor__name: 'Ann' },
    ]);
    const author = await Author.objects.create({ name: 'Cy' });
    await Book.objects.create({ author });
    expect(author.id).toBe(4);
    expect(await db.raw('select * from log')).toEqual([{ line: 'Cy' }, { line: 'Cy' }]);
    expect(await db.raw('select * from names')).toHaveLength(3);
    // Foreign keys are on again.
    await author.delete();
    expect(await Book.objects.count()).toBe(2);
  });
});

describe.each([
  [
    'a trigger needs a dropped column',
    'create trigger t after insert on things begin select new.code; end',
    {},
    /trigger t.*code/,
  ],
  ['a view needs a dropped column', 'create view v as select code from things', {}, /view v.*code/],
  [
    'the table has a column that no model has',
    'alter table things add extra text',
    { code: field.string({ maxLength: 9 }) },
    /would lose extra/,
  ],
  [
    'the table has constraints and clauses that no model has',
    `drop table things;
     create table things (id integer primary key, code text not null unique check (code > '0')) without rowid`,
    { code: field.text({ nullable }) },
    /would also change "unique \(code\)", "check \(code > 0\)", "WITHOUT ROWID"/,
  ],
  ['a value is too long', '', { code: field.string({ maxLength: 2 }) }, /varchar\(2\)/],
  ['a value is no number', '', { code: field.integer() }, /not a whole number/],
  [
    'rows have no value for a new column',
    '',
    { code: field.text(), more: field.text() },
    /more.* cannot be null/,
  ],
  [
    'a new foreign key has no target',
    '',
    { code: field.text(), up: field.foreignKey('self', { default: 7 }) },
    /refers to no row: 1 in things/,
  ],
])('where %s', (_, byHand, fields, message) => {
  const { db, step } = project();

  test('the migration fails, and changes nothing', async () => {
    await step((model) => model('Thing', { code: field.text() }));
    await db.raw(`insert into things (code) values ('12abc'); ${byHand}`);
    const state = () =>
      Promise.all(
        ['sqlite_schema', 'things', 'modelsmith_migrations'].map((table) => db.raw(`select * from ${table}`)),
      );
    const before = await state();
    const failing = step((model) => model('Thing', fields));
    await expect(failing).rejects.toThrow(MigrationError);
    await expect(failing).rejects.toThrow(message);
    expect(await state()).toEqual(before);
  });
});

describe('a table without rows', () => {
  const { db, step } = project();

  test('keeps its id counter through a rebuild', async () => {
    await step((model) => model('Thing', { code: field.text() }));
    await db.raw("insert into things values (41, ''); delete from things");
    await step((model) => model('Thing', { code: field.text({ nullable }) }));
    expect(await db.raw('insert into things default values returning id')).toEqual([{ id: 42 }]);
  });
});

describe('columns that become required', () => {
  const { db, dir, step } = project();

  test("get their values from the file's UPDATEs, once those are filled in", async () => {
    await step((model) => model('Thing', { old: field.integer({ nullable }) }));
    await db.raw('insert into things (old) values (null), (1)');
    const required = step((model) => model('Thing', { old: field.integer(), fresh: field.integer() }));
    await expect(required).rejects.toThrow('cannot be null');
    const file = join(dir, '0002_step.sql');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/-- .*: (UPDATE.*)\.\.\./g, '$1 7'));
    await migrate(db, { dir });
    expect(await db.raw('select old, fresh from things')).toEqual([
      { old: 7, fresh: 7 },
      { old: 1, fresh: 7 },
    ]);
  });
});

describe.each([
  ['a constraint', { code: field.text({ unique: true }) }, 'unique (code)'],
  ['a wider type', { price: field.decimal({ precision: 30, scale: 2 }) }, 'price'],
  ['a default', { code: field.text({ serverDefault: 'none' }) }, 'code'],
])("where one branch's rebuild has added %s", (_, change, name) => {
  const [ours, theirs] = [project(), project()];
  const base = { code: field.text(), price: field.decimal({ precision: 5, scale: 2 }), note: field.text() };
  const note = field.text({ nullable });

  test("the other's does not undo it, and is made again", async () => {
    for (const { step } of [ours, theirs]) await step((model) => model('Thing', base));
    await ours.step((model) => model('Thing', { ...base, ...change }));
    await theirs.step((model) => model('Thing', { ...base, note }));
    const merged = folderWith({ '0002_theirs.sql': readFileSync(join(theirs.dir, '0002_step.sql'), 'utf8') });
    cpSync(ours.dir, merged, { recursive: true });
    await expect(migrate(ours.db, { dir: merged })).rejects.toThrow(`would also change "${name}".`);
    expect((await ours.step((model) => model('Thing', { ...base, ...change, note }))).drift).toEqual([]);
  });
});

describe('drift', () => {
  const { db, step } = project();
  const models = (model) => {
    const Hive = model(
      'Hive',
      { name: field.string({ maxLength: 9, serverDefault: 'new' }) },
      { constraints: [check('named', "name <> ''")] },
    );
    model('Bee', { hive: field.foreignKey(Hive), note: field.text({ nullable }) });
  };

  test('names each difference', async () => {
    await step(models);
    await db.raw(`drop table bees; drop table hives;
      create table hives (id integer primary key, name text default 'old', constraint named check (name <> '?'));
      create table bees (id integer primary key, hive_id integer not null references hives on delete cascade, extra unique);
      create index by_hand on hives (name);
      create table strays (id integer)`);
    expect((await step(models)).drift).toEqual([
      'column hives.name: its type is text in the database, and varchar(9) in the model',
      "column hives.name: its default is 'old' in the database, and 'new' in the model",
      'column hives.name: it is nullable in the database, and not in the model',
      "check named of hives: its condition is name <> '?' in the database, and name <> '' in the model",
      'index by_hand of hives: the model lacks it',
      'column bees.note: the database lacks it',
      'column bees.extra: the model lacks it',
      'index bees_hive_id_idx of bees: the database lacks it',
      'foreign key bees_hive_id_fkey of bees: its ON DELETE is cascade in the database, and restrict in the model',
      'unique constraint (extra) of bees: the model lacks it',
      'table strays: no model has it',
    ]);
  });
});

describe('a change of type', () => {
  const { step } = project();
  const at = new Date('2024-03-10T09:30:00.123Z');
  const money = (precision, scale) => field.decimal({ precision, scale });
  const changes = {
    widened: [money(5, 2), '1.50', money(30, 4), '1.5000'],
    narrowed: [money(30, 4), '2.3450', money(5, 2), '2.35'],
    freed: [money(5, 2), '1.50', field.decimal(), '1.50'],
    counted: [field.integer(), 7, money(12, 2), '7.00'],
    parsed: [field.text(), ' 9007199254740993', field.bigInteger(), 2n ** 53n + 1n],
    printed: [field.boolean(), true, field.text(), 'true'],
    timed: [field.date(), '2024-03-10', field.dateTime(), new Date('2024-03-10')],
    stored: [field.dateTime(), at, field.dateTime({ storedAs: 'milliseconds' }), at],
    wrapped: [field.text(), '{"a": 1}', field.json(), { a: 1 }],
  };
  const column = (place) =>
    Object.fromEntries(Object.entries(changes).map(([name, change]) => [name, change[place]]));

  test('converts the values, which filters then find', async () => {
    await (await step((model) => model('Thing', column(0)))).Thing.objects.create(column(1));
    const { Thing, drift } = await step((model) => model('Thing', column(2)));
    expect(await Thing.objects.filter(column(3)).values()).toEqual([{ id: 1, ...column(3) }]);
    expect(drift).toEqual([]);
  });
});

describe('every kind of column and constraint', () => {
  const { db, step } = project();
  const fields = {
    title: field.string({ maxLength: 20, comment: 'a */ "b"\n', collation: 'nocase' }),
    note: field.text({ serverDefault: "it's\r\nfine" }),
    key: field.uuid({ serverDefault: sql`gen_random_uuid()` }),
    seen: field.dateTime({ serverDefault: sql`now()` }),
    bytes: field.binary({ default: Uint8Array.of(0, 255) }),
    price: field.decimal({ precision: 6, scale: 2, serverDefault: '-0.10' }),
    thrice: field.decimal({ precision: 8, scale: 2, generatedAs: sql`price * 3` }),
    free: field.decimal({ nullable, unique: true }),
    tags: field.array(field.integer(), { default: [1] }),
    rank: field.smallInteger({ nullable }),
    parent: field.foreignKey('self', { nullable }),
  };
  const constraints = [
    unique('rank', 'title', { nullsNotDistinct: true }),
    index('-rank', sql`lower(note)`, { where: 'rank > 1' }),
    check('titled', "title <> ''"),
  ];

  test('can be added to rows that exist, renamed and dropped, and never drifts', async () => {
    await (await step((model) => model('Thing', { title: field.text() }))).Thing.objects.create({
      title: 'First',
    });
    const { Thing, drift } = await step((model) => model('Thing', fields, { constraints }));
    expect(drift).toEqual([]);
    const [row] = await Thing.objects
      .filter({ title: 'FIRST', thrice: '-0.3', seen__lte: new Date() })
      .values();
    expect(row).toMatchObject({
      note: "it's\r\nfine",
      bytes: Uint8Array.of(0, 255),
      tags: [1],
      key: expect.stringMatching(/^.{14}4.{4}[89ab]/),
    });

    const { title, ...rest } = fields;
    const renamed = await step(
      (model) => model('Item', { heading: title, ...rest }),
      ['things=items', 'items.title=heading'],
    );
    expect(renamed.drift).toEqual([]);
    const { title: heading, ...others } = row;
    expect(await renamed.Item.objects.values()).toEqual([{ heading, ...others }]);

    expect((await step((model) => model('Other', {}))).drift).toEqual([]);
    expect(await db.raw("select name from sqlite_schema where name like 'item%'")).toEqual([]);
  });
});

describe('a file that is written by hand', () => {
  const url = sqlite.url();

  test('may hold triggers, and is applied once however many try at once', async () => {
    const dir = folderWith({
      '1_a.sql': `create table [a;b] (\`n;\` integer); create table log (line text); /* commit; */
        create trigger t after insert on "a;b" begin
          insert into log values (case when 1 then 'end;' end); insert into log values ('second');
        end;
        insert into [a;b] values (1);`,
      '2_b.sql': '-- modelsmith:no-transaction\nvacuum; insert into log values (3);',
    });
    const clients = [1, 2, 3].map(() => open(url));
    expect((await Promise.all(clients.map((db) => migrate(db, { dir })))).flat().sort()).toEqual([
      '1_a',
      '2_b',
    ]);
    expect(await clients[0].raw('select group_concat(line) as lines from log')).toEqual([
      { lines: 'end;,second,3' },
    ]);
    expect(existsSync(`${url.slice('sqlite:'.length)}-migrating`)).toBe(false);
  });
});
