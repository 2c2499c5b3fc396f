import { afterAll, describe, expect, test } from '@jest/globals';
import {
  check,
  createDatabase,
  defineModel,
  field,
  index,
  MigrationError,
  migrate,
  sql,
  unique,
} from 'modelsmith';
import { type Backend, mysqlBackends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { tablesIn } from '../../../../test/support/vendor-sql.js';
import { internalsOf } from '../../src/migrations/database-internals.js';
import { findDrift } from '../../src/migrations/drift/find-drift.js';
import { introspectionOf } from '../../src/migrations/introspection.js';
import { draftMigration, writeMigration } from '../../src/migrations/make.js';
import { folderWith } from '../migrations/folder.js';

const nullable = true;
const money = (precision, scale) => field.decimal({ precision, scale });

/** A database with a folder of migrations. Each step makes and applies one, as the command line would. */
function project(backend: Backend) {
  const opened = [];
  afterAll(() => Promise.all(opened.map((db) => db.close())));
  const [url, dir] = [backend.url(), folderWith({})];
  const open = () => opened[opened.push(createDatabase(url, { pool: { max: 1 } })) - 1];
  async function step(define: (model) => unknown, renames: string[] = []) {
    const database = open();
    define((name, fields, options) =>
      defineModel(name, { database, fields: { id: field.id(), ...fields }, ...options }));
    const internals = internalsOf(database);
    await writeMigration(await draftMigration(internals, dir, renames), 'step');
    await migrate(database, { dir });
    const live = await introspectionOf(internals.engine.dialect).readSchema(internals.engine);
    expect(await findDrift(internals.engine, internals.tableSpecs(), live)).toEqual([]);
    return database.models;
  }
  return { db: open(), open, step };
}

describe.each(mysqlBackends)('$name', (backend) => {
  describe('every kind of column and constraint', () => {
    const { db, step } = project(backend);
    const fields = {
      title: field.string({ maxLength: 20, comment: 'a */ "b"\\\n' }),
      note: field.text({ serverDefault: "it's\r\nfine\\ é" }),
      label: field.string({ maxLength: 9, serverDefault: "é'\\" }),
      key: field.uuid({ serverDefault: sql`uuid()` }),
      seen: field.dateTime({ serverDefault: sql`now()` }),
      since: field.date({ serverDefault: '2024-02-29' }),
      isNew: field.boolean({ serverDefault: true }),
      bytes: field.binary({ default: Uint8Array.of(0, 255) }),
      price: field.decimal({ precision: 6, scale: 2, serverDefault: '-0.10' }),
      thrice: field.decimal({ precision: 8, scale: 2, generatedAs: sql`price * 3` }),
      long: field.text({ nullable, unique: true }),
      tags: field.array(field.integer(), { default: [1] }),
      data: field.json({ serverDefault: { a: 'é' } }),
      place: field.smallInteger({ nullable }),
      parent: field.foreignKey('self', { nullable }),
    };
    const constraints = (title) => [
      unique('place', title, { nullsNotDistinct: true }),
      index('-place', 'note', { where: 'place > 1' }),
      index(sql.raw(`lower(${title})`), { unique: true, where: 'place is null', name: 'lowered' }),
      check('titled', `${title} <> 'é'`),
    ];

    test('can be added to rows that exist, renamed and dropped, and never drifts', async () => {
      const first = await step((model) => model('Thing', { title: field.text() }));
      await first.Thing.objects.bulkCreate([{ title: 'First' }, { title: 'Second' }]);
      const { Thing } = await step((model) => model('Thing', fields, { constraints: constraints('title') }));
      const rows = await Thing.objects
        .filter({ thrice: '-0.3', seen__lte: new Date() })
        .orderBy('id')
        .values();
      const filled = {
        note: "it's\r\nfine\\ é",
        label: "é'\\",
        bytes: Uint8Array.of(0, 255),
        tags: [1],
        data: { a: 'é' },
      };
      expect(rows).toMatchObject([filled, filled]);
      expect(rows[0].key).not.toBe(rows[1].key);

      const { title, ...rest } = fields;
      const { Item } = await step(
        (model) => model('Item', { heading: title, ...rest }, { constraints: constraints('heading') }),
        ['things=items', 'items.title=heading'],
      );
      expect(await Item.objects.orderBy('id').values()).toEqual(
        rows.map(({ title: heading, ...others }) => ({ heading, ...others })),
      );
      await expect(Item.objects.create({ heading: 'FIRST' })).rejects.toMatchObject({
        constraint: 'lowered',
      });

      await step((model) => model('Item', { heading: title }));
      await step((model) => model('Other', {}));
      expect(await tablesIn(backend, db)).toEqual(['modelsmith_migrations', 'others']);
    });
  });

  describe('tables that refer to each other', () => {
    const { step } = project(backend);
    const library =
      (id, author = {}, name = 'author') =>
      (model) => {
        model('Author', { id, best: field.foreignKey('Book', { nullable, relatedName: false }) });
        model('Book', {
          [name]: field.foreignKey('Author', author),
          fans: field.manyToMany('Author', { relatedName: false }),
        });
      };

    test('keep their rows as the key widens, and as the foreign key changes', async () => {
      const { Author, Book } = await step(library(field.id()));
      const author = await Author.objects.create({});
      await (await Book.objects.create({ author })).fans.add(author);

      const wide = field.bigInteger({ primaryKey: true, identity: true });
      await step(library(wide));
      await step(library(wide, { onDelete: 'cascade', index: false }));
      await step(library(wide, { nullable, onDelete: 'setNull' }));
      const last = await step(library(wide, { onDelete: 'cascade' }, 'writer'), [
        'books.author_id=writer_id',
      ]);
      expect(await last.Book.objects.values('writerId', 'fans__id')).toEqual([
        { writerId: 1n, fans__id: 1n },
      ]);
      expect((await last.Author.objects.create({})).id).toBe(2n);
      await last.Author.objects.delete({ all: true });
      expect(await last.Book.objects.count()).toBe(0);
      await step((model) => model('Other', {}));
    });
  });

  describe('a change of type', () => {
    const { step } = project(backend);
    const changes = {
      widened: [money(5, 2), '1.50', money(30, 4), '1.5000'],
      narrowed: [money(30, 4), '2.3450', money(5, 2), '2.35'],
      counted: [field.integer(), 7, money(12, 2), '7.00'],
      parsed: [field.text(), ' 9007199254740993', field.bigInteger(), 2n ** 53n + 1n],
      printed: [field.boolean(), true, field.text(), 'true'],
      judged: [field.text(), 'no', field.boolean(), false],
      timed: [field.date(), '2024-03-10', field.dateTime(), new Date('2024-03-10')],
      wrapped: [field.text(), '{"a": 1}', field.json(), { a: 1 }],
      unbounded: [field.string({ maxLength: 5, unique: true }), 'a ', field.text({ unique: true }), 'a '],
    };
    const column = (place) =>
      Object.fromEntries(Object.entries(changes).map(([name, change]) => [name, change[place]]));

    test('converts the values as Postgres does, and filters then find them', async () => {
      await (await step((model) => model('Thing', column(0)))).Thing.objects.create(column(1));
      const { Thing } = await step((model) => model('Thing', column(2)));
      expect(await Thing.objects.values()).toEqual([{ id: 1, ...column(3) }]);
      expect(await Thing.objects.filter(column(3)).count()).toBe(1);
    });
  });

  describe.each([
    ['a value is too long', { code: field.string({ maxLength: 2 }) }],
    ['a value is no number', { code: field.integer() }],
    ['a value is no boolean', { code: field.boolean() }],
    ['rows have no value for a new column', { code: field.text(), more: field.integer() }],
    ['a new foreign key has no target', { code: field.text(), up: field.foreignKey('self', { default: 7 }) }],
  ])('where %s', (_, fields) => {
    const { db, step } = project(backend);

    test('the migration fails, and cuts or makes up no value', async () => {
      await step((model) => model('Thing', { code: field.text() }));
      await db.raw("insert into things (code) values ('12abc')");
      await expect(step((model) => model('Thing', fields))).rejects.toThrow(MigrationError);
      const [{ code, more }] = await db.raw('select * from things');
      expect([code, more ?? null]).toEqual(['12abc', null]);
    });
  });

  describe('a file whose third statement fails', () => {
    const { db } = project(backend);

    test('says which were applied and how to go on, and blocks the files after it', async () => {
      const dir = folderWith({
        '1_a.sql':
          'create table a (n int);\ncreate table b (n int);\n\nalter table nope add n int;\ncreate table c (n int);',
        '2_b.sql': 'create table d (n int);',
      });
      for (const error of [await rejection(migrate(db, { dir })), await rejection(migrate(db, { dir }))]) {
        expect(error).toBeInstanceOf(MigrationError);
        expect(error.message).toMatch(/1_a\.sql failed at line 4: .*nope/);
        expect(error.message).toContain('Applied: 2 of its 4 statements, those at lines 1 to 2.');
        expect(error.message).toMatch(/migrate resolve 1_a --pending.*migrate resolve 1_a --applied/s);
      }
      expect(await db.raw('select name, state from modelsmith_migrations')).toEqual([
        { name: '1_a', state: 'failed' },
      ]);
      expect(await tablesIn(backend, db)).toEqual(['a', 'b', 'modelsmith_migrations']);
    });
  });

  describe('a file that is written by hand', () => {
    const { db, open } = project(backend);
    const dir = folderWith({
      '1_a.sql': String.raw`create table ${'`a;b`'} (n integer); create table log (id serial, line text); /* commit; */
        # it's; commit;
        create trigger t after insert on "a;b" for each row begin
          if new.n > 0 then insert into log (line) values (case when 1 then 'end;' end); end if;
          insert into log (line) values ('\';');
        end;
        insert into "a;b" values (1);
        set time_zone = '+09:00', sql_mode = '', foreign_key_checks = 0;`,
      '2_b.sql': 'insert into "log" (line) values (concat(@@time_zone, @@foreign_key_checks + 0));',
    });

    test('may hold triggers, keeps its settings to itself, and is applied once however many try', async () => {
      const applied = await Promise.all([db, open(), open()].map((client) => migrate(client, { dir })));
      expect(applied.flat()).toEqual(['1_a', '2_b']);
      expect((await db.raw('select line from log order by id')).map(({ line }) => line)).toEqual([
        'end;',
        "';",
        '+00:001',
      ]);
    });
  });
});
