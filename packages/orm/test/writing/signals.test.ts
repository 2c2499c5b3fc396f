import { describe, expect, test } from '@jest/globals';
import { createSignal, F, receiver, type Signal, signals, ValidationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { openLibrary, times } from './library.js';

const boom = new Error('boom');
const fail = (): never => {
  throw boom;
};

describe.each(backends)('$name', (backend) => {
  const { db, Base, Author, Book, Tag, on, sent, afterCommitErrors } = openLibrary(backend);
  /** Records every signal of a model as its name and payload. */
  function record(model: typeof Author | typeof Book): [string, Record<string, unknown>][] {
    const heard: [string, Record<string, unknown>][] = [];
    for (const [name, signal] of Object.entries(model.signals))
      on(signal as Signal<Record<string, unknown>>, (payload) => heard.push([name, payload]));
    return heard;
  }

  function hashPasswords(): void {
    on(Author.signals.preSave, async ({ instance, changes }) => {
      await Tag.objects.count();
      if (changes.password) instance.password = `#${instance.password}`;
    });
  }

  const passwords = (): Promise<string[]> => Author.objects.valuesList('password');

  test('an instance write sends its signals in order, with their payloads', async () => {
    const heard = record(Book);
    const instance = await Book.objects.create({ title: 'a' });
    const about = { model: Book, instance };
    const given = { title: { to: 'a' }, stock: { to: 0 }, price: { to: '1.50' }, authorId: { to: null } };
    expect(heard.splice(0)).toEqual([
      ['preSave', { ...about, created: true, changes: given }],
      ['postSave', { ...about, created: true, changes: given }],
    ]);

    const writes = [
      () => Object.assign(instance, { stock: 1 }).save(),
      () => instance.update({ stock: 2 }),
      () => Book.objects.bulkUpdate([Object.assign(instance, { stock: 3 })]),
    ];
    for (const [from, write] of writes.entries()) {
      await write();
      const changes = { stock: { from, to: from + 1 } };
      expect(heard.splice(0)).toEqual([
        ['preSave', { ...about, created: false, changes }],
        ['preUpdate', { ...about, changes }],
        ['postUpdate', { ...about, changes }],
        ['postSave', { ...about, created: false, changes }],
      ]);
    }
    await instance.update({ stock: F('stock').mul(2) });
    expect(heard.splice(0).at(-1)?.[1].changes).toEqual({ stock: { from: 3, to: 6 } });

    await instance.save();
    await instance.delete();
    expect(heard).toEqual([
      ['preDelete', about],
      ['postDelete', about],
    ]);
  });

  test('a query write sends the bulk signals only', async () => {
    await Book.objects.bulkCreate([{ title: 'a' }, { title: 'a' }, { title: 'b' }]);
    const heard = record(Book);
    const matched: number[] = [];
    on(Book.signals.preBulkDelete, async ({ query }) => matched.push(await query.count()));
    on(Book.signals.preBulkUpdate, ({ values }) => Object.assign(values, { price: '2.00' }));
    const given = { stock: 1 };
    await Book.objects.filter({ title: 'a' }).update(given);
    await Book.objects.filter({ price: '2.00' }).delete();
    const about = { model: Book, query: expect.anything() };
    const values = { stock: 1, price: '2.00' };
    expect(heard).toEqual([
      ['preBulkUpdate', { ...about, values }],
      ['postBulkUpdate', { ...about, values, count: 2 }],
      ['preBulkDelete', about],
      ['postBulkDelete', { ...about, count: 2 }],
    ]);
    expect([matched, given]).toEqual([[2], { stock: 1 }]);
  });

  test('changing a relation sends the rows that come and go', async () => {
    const book = await Book.objects.create({ title: 'a' });
    const tag = (name: string) => Tag.objects.create({ name });
    const [a, b, c] = [await tag('a'), await tag('b'), await tag('c')];
    const heard = record(Book);
    await book.tags.add(a, b);
    await book.tags.add(a);
    await book.tags.remove(a);
    await book.tags.set([c]);
    await book.tags.clear();
    for (const [, payload] of heard)
      expect(payload).toMatchObject({ model: Book, instance: book, relation: 'tags' });
    expect(
      heard.map(([name, { related }]) => `${name} ${(related as (typeof a)[]).map((one) => one.name)}`),
    ).toEqual(
      ['Add a,b', 'Remove a', 'Remove b', 'Add c', 'Remove c'].flatMap((step) => [
        `preRelation${step}`,
        `postRelation${step}`,
      ]),
    );
  });

  test("global receivers go first, then a parent's, one at a time, and siblings hear nothing", async () => {
    const heard: string[] = [];
    const hear = (who: string) => async (payload: { model: { name: string } }) => {
      heard.push(`${who} hears ${payload.model.name}`);
      await Tag.objects.count();
      heard.push('done');
    };
    on(Book.signals.postSave, hear('Book'));
    on(Author.signals.postSave, hear('Author'));
    on(Base.signals.postSave, hear('Base'));
    on(signals.postSave, hear('all'));
    Book.signals.postSave.connect(hear('gone'))();
    await Book.objects.create({ title: 'a' });
    expect(heard).toEqual(['all', 'Base', 'Book'].flatMap((who) => [`${who} hears Book`, 'done']));
  });

  test('a password is hashed exactly once by every write', async () => {
    hashPasswords();
    const authors = [
      await Author.objects.create({ name: 'a', password: 'p' }),
      await new Author({ name: 'b', password: 'p' }).save(),
      ...(await Author.objects.bulkCreate(['c', 'd'].map((name) => ({ name, password: 'p' })))),
    ];
    for (const author of authors) await author.update({ active: false });
    expect(await passwords()).toEqual(times(4, () => '#p'));
    await Author.objects.bulkUpdate(authors.map((author) => Object.assign(author, { password: 'q' })));
    expect(await passwords()).toEqual(times(4, () => '#q'));
  });

  test('and once when a save is retried', async () => {
    hashPasswords();
    const ann = new Author({ name: 'Ann', password: 'p' });
    await db.transaction(() => ann.save(), { rollback: true });
    const disconnect = Author.signals.preSave.connect(fail);
    await expect(ann.save().finally(disconnect)).rejects.toBe(boom);
    await ann.save();
    expect(await passwords()).toEqual(['#p']);
  });

  test.each([
    ['outside', <T>(work: () => Promise<T>) => work()],
    ['inside', <T>(work: () => Promise<T>) => db.transaction(work)],
  ])('and once when an instance is saved twice at once, %s a transaction', async (_, around) => {
    hashPasswords();
    let saves = 0;
    on(Author.signals.postSave, () => saves++);
    const ann = new Author({ name: 'Ann', password: 'p' });
    await around(() => Promise.all([ann.save(), ann.save(), ann.save()]));
    ann.password = 'q';
    await around(() => Promise.all([ann.save(), ann.save()]));
    expect([await passwords(), ann.version, saves]).toEqual([['#q'], 2, 2]);
  });

  test('a receiver sees what those before it assigned', async () => {
    const ann = await Author.objects.create({ name: 'Ann' });
    on(Author.signals.preSave, ({ instance }) => (instance.password = 'reset'));
    hashPasswords();
    await ann.update({ active: false });
    expect(await passwords()).toEqual(['#reset']);
  });

  test('values are validated before receivers, and again after them', async () => {
    const book = await Book.objects.create({ title: 'a' });
    on(Book.signals.preSave, ({ instance }) => (instance.stock = -instance.stock));
    on(Book.signals.preBulkUpdate, ({ values }) => Object.assign(values, { stock: -1 }));
    for (const write of [
      () => Book.objects.create({ title: 'b', stock: 1 }),
      () => Book.objects.bulkCreate([{ title: 'b', stock: 1 }]),
      () => Object.assign(book, { stock: -1 }).save(),
      () => Book.objects.update({ title: 'b' }, { all: true }),
    ])
      await expect(write()).rejects.toThrow(ValidationError);
    expect(await Book.objects.values('title', 'stock')).toEqual([{ title: 'a', stock: 0 }]);
  });

  test('when a receiver throws, neither its writes nor the write itself stay', async () => {
    const book = await Book.objects.create({ title: 'a' });
    const tag = await Tag.objects.create({ name: 'only' });
    const { postSave, postDelete, postBulkUpdate, postBulkDelete, postRelationAdd } = Book.signals;
    for (const signal of [postSave, postDelete, postBulkUpdate, postBulkDelete, postRelationAdd])
      on(signal as Signal<unknown>, () => Tag.objects.create({ name: 'trace' }).then(fail));
    const fresh = new Book({ title: 'b' });
    const writes = [
      () => fresh.save(),
      () => Book.objects.bulkCreate([{ title: 'b' }, { title: 'c' }]),
      () => book.delete(),
      () => book.update({ title: 'b' }),
      () => Book.objects.update({ title: 'b' }, { all: true }),
      () => Book.objects.delete({ all: true }),
      () => book.tags.add(tag),
    ];
    const tryAll = async (): Promise<void> => {
      for (const write of writes) await expect(write()).rejects.toBe(boom);
    };
    await tryAll();
    await db.transaction(tryAll);
    expect([await Book.objects.valuesList('title'), await Tag.objects.valuesList('name')]).toEqual([
      ['a'],
      ['only'],
    ]);
    expect([fresh.id, await book.tags.count()]).toEqual([undefined, 0]);
  });

  test.each([false, true])(
    'a postSave receiver can save its instance again (afterCommit: %s)',
    async (afterCommit) => {
      on(Author.signals.postSave, ({ instance }) => instance.update({ name: `author ${instance.id}` }), {
        afterCommit,
      });
      await Author.objects.create({ name: 'a' });
      await Author.objects.bulkCreate([{ name: 'b' }, { name: 'c' }]);
      expect(await Author.objects.values('name', 'version')).toEqual(
        [1, 2, 3].map((id) => ({ name: `author ${id}`, version: 2 })),
      );
    },
  );

  test('afterCommit receivers wait for the outermost commit, and cannot fail the write', async () => {
    const heard: string[] = [];
    const shipped = createSignal<string>();
    on(shipped, (name) => heard.push(name), { afterCommit: true });
    on(Tag.signals.postSave, fail, { afterCommit: true });
    on(Tag.signals.postSave, ({ instance }) => heard.push(instance.name), { afterCommit: true });
    const work = (name: string) => Tag.objects.create({ name }).then(() => shipped.send(`${name} shipped`));
    await db.transaction(async () => {
      await db.transaction(() => work('kept'));
      await db.transaction(() => work('undone'), { rollback: true });
      expect(heard).toEqual([]);
    });
    await work('alone');
    expect(heard).toEqual(['kept', 'kept shipped', 'alone', 'alone shipped']);
    expect(afterCommitErrors.splice(0)).toEqual([boom, boom]);
  });

  test('@receiver connects a static method to several signals', async () => {
    const [opened, closed] = [createSignal<string>(), createSignal<string>()];
    // biome-ignore lint/complexity/noStaticOnlyClass: a decorator needs a class
    class Log {
      @receiver(opened, closed)
      static write(name: string): Promise<unknown> {
        return Tag.objects.create({ name });
      }
    }
    await opened.send('opened');
    await db.transaction(() => closed.send('undone'), { rollback: true });
    await closed.send('closed');
    await Log.write('called');
    expect(await Tag.objects.valuesList('name')).toEqual(['opened', 'closed', 'called']);
  });

  test('with no receivers each write is one statement, in no transaction or savepoint of its own', async () => {
    on(Book.signals.preSave, fail);
    const writeAll = async (): Promise<void> => {
      const ann = await Author.objects.create({ name: 'Ann' });
      await ann.update({ name: 'Anna' });
      await ann.delete();
      await Author.objects.bulkCreate([{ name: 'a' }, { name: 'b' }]);
      await Author.objects.filter({ name: 'a' }).update({ active: false });
      await Author.objects.filter({ name: 'a' }).delete();
    };
    await db.transaction(async () => {
      const verbs = (await sent(writeAll)).map((statement) => statement.split(' ')[0]);
      expect(verbs).toEqual(['insert', 'update', 'delete', 'insert', 'update', 'delete']);
      if (backend.dialect !== 'postgres') return;
      // A row written in a savepoint would carry that savepoint's own transaction id.
      expect(await db.raw('select xmin = pg_current_xact_id()::xid as direct from authors')).toEqual([
        { direct: true },
      ]);
    });
  });
});
