import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { eq, TransactionRollbackError } from 'drizzle-orm';
import {
  ConnectionError,
  createDatabase,
  DatabaseError,
  defineModel,
  ForeignKeyViolationError,
  field,
  QueryDefinitionError,
  sql,
  TransactionError,
  UniqueViolationError,
} from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';

const fileUrl = sqlite.url();

describe.each([
  ['a file', fileUrl],
  ['memory', 'sqlite:memory'],
])('%s', (_, url) => {
  const db = createDatabase(url);
  const Note = defineModel('Note', {
    database: db,
    fields: { id: field.id(), text: field.text({ unique: true }) },
  });
  const Link = defineModel('Link', {
    database: db,
    fields: {
      id: field.id(),
      from: field.foreignKey(Note, { relatedName: 'out' }),
      to: field.foreignKey(Note, { relatedName: 'back' }),
      late: field.foreignKey(Note, { relatedName: false, nullable: true, deferrable: true }),
    },
  });
  const value = async (expression: string, ...params: unknown[]) =>
    (await db.raw(`select ${expression} as value`, params))[0].value;
  beforeAll(() => db.createTables());
  beforeEach(() => db.raw('delete from links; delete from notes'));
  afterAll(() => db.close());

  test.each([
    [7, 7],
    [0.1 + 0.2, 0.1 + 0.2],
    [5e-324, 5e-324],
    [2n ** 63n - 1n, '9223372036854775807'],
    [true, 1],
    ['\ufeffé😀', '\ufeffé😀'],
    [null, null],
    [new Date(1), '1970-01-01T00:00:00.001Z'],
    [{ b: 1, a: [2n] }, '{"a":["2"],"b":1}'],
  ])('db.raw carries %p', async (given, expected) => {
    expect(await value('?', given)).toBe(expected);
  });

  test('db.raw takes ?, ?1 and $1, and no missing or unusable value', async () => {
    expect(await value("$2 || ?1 || '?$1' || $2", 'a', 1)).toBe('1a?$11');
    expect([...(await value('?', Uint8Array.of(9, 0, 255).subarray(1)))]).toEqual([0, 255]);
    await expect(value('? + ?', 1)).rejects.toThrow('takes 2 parameters');
    await expect(value('?', 'a\0b')).rejects.toThrow(DatabaseError);
    for (const bad of [undefined, Number.NaN, new Set(), new Date(8.64e15)])
      await expect(value('?', bad)).rejects.toThrow(QueryDefinitionError);
  });

  test('several statements stand or fall together, and leave no transaction open', async () => {
    const add = (text) => `insert into notes (text) values ('${text}');`;
    await expect(db.raw(add('a') + add('a'))).rejects.toThrow(UniqueViolationError);
    for (const open of ['begin', `begin; ${add('b')}`, 'savepoint s'])
      await expect(db.raw(open)).rejects.toThrow(TransactionError);
    await db.raw(`begin; ${add('c')} commit`);
    expect(await Note.objects.valuesList('text')).toEqual(['c']);
  });

  test('an error that ends the whole transaction fails every block, and nothing more is written', async () => {
    const work = db.transaction(async () => {
      await Note.objects.create({ text: 'a' });
      await rejection(db.transaction(() => db.raw("insert or rollback into notes (text) values ('a')")));
      await rejection(Note.objects.create({ text: 'b' }));
    });
    await expect(work).rejects.toThrow(TransactionError);
    expect(await Note.objects.count()).toBe(0);
  });

  test('a broken foreign key is named, though SQLite names none', async () => {
    const [one, two] = await Note.objects.bulkCreate([{ text: 'a' }, { text: 'b' }]);
    await Link.objects.create({ from: one, to: two });
    const attempts = [
      [() => Link.objects.create({ from: one, toId: 0 }), 'toId', 'does not exist'],
      [() => Link.objects.update({ fromId: 0 }, { all: true }), 'fromId', 'does not exist'],
      [() => two.delete(), 'toId', 'still refers'],
      [
        () => db.transaction(() => Link.objects.create({ from: one, to: one, lateId: 0 })),
        'lateId',
        'would be left',
      ],
    ];
    for (const [attempt, name, words] of attempts) {
      const error = await rejection(attempt());
      expect(error).toBeInstanceOf(ForeignKeyViolationError);
      expect(error).toMatchObject({ model: 'Link', fields: [name], message: expect.stringContaining(words) });
    }
    expect(await Link.objects.values('fromId', 'toId')).toEqual([{ fromId: one.id, toId: two.id }]);
  });

  test('a loop sees the rows as they were when it began', async () => {
    await Note.objects.bulkCreate([...'abcde'].map((text) => ({ text })));
    const seen = [];
    for await (const note of Note.objects.orderBy('text').iterate({ batchSize: 2 })) {
      if (seen.push(note.text) > 9) break;
      await note.update({ text: `z${note.text}` });
    }
    expect(seen).toEqual([...'abcde']);
  });

  test('a loop of queries lets timers fire', async () => {
    let hasFired = false;
    setTimeout(() => (hasFired = true));
    for (let reads = 0; !hasFired && reads < 100_000; reads++) await Note.objects.count();
    expect(hasFired).toBe(true);
  });

  test('db.drizzle reads, writes and joins transactions, and throws our errors', async () => {
    const { drizzle } = db;
    const [{ id }] = await drizzle.insert(Note.table).values({ text: 'secret' }).returning();
    expect(await drizzle.select().from(Note.table).where(eq(Note.table.id, id)).get()).toEqual({
      id,
      text: 'secret',
    });
    expect(await drizzle.all(sql`select text from notes`)).toEqual([{ text: 'secret' }]);
    const error = await rejection(drizzle.insert(Note.table).values({ text: 'secret' }));
    expect(error).toBeInstanceOf(UniqueViolationError);
    expect(error.message).not.toContain('secret');

    await db.transaction(() => drizzle.delete(Note.table), { rollback: true });
    await drizzle.transaction(async (tx) => {
      await tx.insert(Note.table).values({ text: 'kept' });
      const nested = tx.transaction((inner) =>
        Note.objects.create({ text: 'undone' }).then(() => inner.rollback()),
      );
      await expect(nested).rejects.toThrow(TransactionRollbackError);
    });
    expect(await drizzle.$count(Note.table)).toBe(2);
    expect((await drizzle.delete(Note.table)).changes).toBe(2);
  });
});

describe('while a transaction is open', () => {
  const url = sqlite.url();
  const [db, other] = [1, 2].map(() => createDatabase(url, { timeouts: { poolMs: 200 } }));
  afterAll(() => Promise.all([db.close(), other.close()]));

  test('reads go on without its writes, and other writers give up after timeouts.poolMs', async () => {
    await db.raw('create table items (n integer)');
    const [written, done] = [gate(), gate()];
    const holder = db.transaction(() =>
      db
        .raw('insert into items values (1)')
        .then(written.open)
        .then(() => done.opened),
    );
    await written.opened;
    try {
      for (const reader of [db, other]) expect(await reader.raw('select * from items')).toEqual([]);
      await expect(db.raw('with one as (select 2) insert into items select * from one')).rejects.toThrow(
        ConnectionError,
      );
      expect(await rejection(other.raw('insert into items values (3)'))).toMatchObject({ code: '55P03' });
    } finally {
      done.open();
      await holder;
    }
    expect(await other.raw('select * from items')).toEqual([{ n: 1 }]);
  });
});

test.each(['sqlite:', 'sqlite:memroy', 'sqlite://host/name.db', 'sqlite:./a.db?mode=ro'])(
  'the URL %s is refused',
  (url) => {
    expect(() => createDatabase(url)).toThrow("'sqlite:./file.db' or 'sqlite:memory'");
  },
);

test('a file that is no database is an error, and stays as it is', async () => {
  const path = `${fileUrl.slice('sqlite:'.length)}.txt`;
  writeFileSync(path, 'Dear diary. '.repeat(100));
  const db = createDatabase(`sqlite:${path}`);
  await expect(db.raw('select 1').finally(() => db.close())).rejects.toThrow(/cannot open .*not a database/);
  expect(readFileSync(path, 'utf8')).toBe('Dear diary. '.repeat(100));
});

test('a model cannot use a database of another dialect', () => {
  const Note = defineModel('Note', { database: createDatabase('sqlite:memory'), fields: { id: field.id() } });
  expect(() => Note.objects.using(createDatabase('pglite:memory'))).toThrow(
    'cannot take a postgres database',
  );
});
