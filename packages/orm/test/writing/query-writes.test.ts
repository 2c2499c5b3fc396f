import { describe, expect, test } from '@jest/globals';
import {
  F,
  MultipleMatchesError,
  QueryDefinitionError,
  UniqueViolationError,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { openLibrary, times } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, Author, Book, Tag, Page, sent } = openLibrary(backend);
  /** Ann and Bob each have the books x and y. Both of Ann's carry both tags. */
  async function shelve() {
    const [ann, bob] = [
      await Author.objects.create({ name: 'Ann' }),
      await Author.objects.create({ name: 'Bob' }),
    ];
    const rows = [ann, bob].flatMap((author) => ['x', 'y'].map((title) => ({ title, author })));
    const books = await Book.objects.bulkCreate([...rows, { title: 'orphan' }]);
    const tags = await Tag.objects.bulkCreate([{ name: 'old' }, { name: 'odd' }]);
    for (const book of books.slice(0, 2)) await book.tags.add(...tags);
    return { ann, bob, books, tags };
  }

  test('update and delete touch exactly the rows that all() returns', async () => {
    const { ann, tags } = await shelve();
    const cases = [
      [Book.objects.filter({ author__name: 'Ann' }), [1, 2]],
      [Book.objects.exclude({ author__name: 'Ann' }), [3, 4, 5]],
      [Book.objects.filter({ author__name__isnull: true }), [5]],
      [Book.objects.filter({ tags__name__startswith: 'o' }), [1, 2]],
      [ann.books.filter({ title: 'x' }), [1]],
      [ann.books, [1, 2]],
      [tags[0]?.books.orderBy('-title').limit(1) ?? ann.books, [2]],
      [Book.objects.filter({ title: 'x' }).orderBy('-author__name').limit(1), [3]],
      [Book.objects.filter({ stock: 0 }).offset(3), [4, 5]],
      [Book.objects.filter({ stock: 0 }).limit(0), []],
      [Book.objects.filter({ id__in: [] }), []],
    ] as const;
    for (const [query, ids] of cases) {
      const rollback = { rollback: true };
      expect(await query.valuesList('id')).toEqual(ids);
      await db.transaction(async () => {
        expect(await query.update({ stock: F('stock').add(1) })).toBe(ids.length);
        expect(await Book.objects.filter({ stock: 1 }).valuesList('id')).toEqual(ids);
      }, rollback);
      await db.transaction(async () => {
        expect(await query.delete()).toBe(ids.length);
        expect(await Book.objects.exclude({ id__in: ids }).count()).toBe(5 - ids.length);
        expect(await Book.objects.count()).toBe(5 - ids.length);
      }, rollback);
    }
  });

  test('a write to every row must say so, and a bad one sends nothing', async () => {
    await Author.objects.create({ name: 'Ann' });
    const ann = Author.objects.filter({ name: 'Ann' });
    const refused = async (): Promise<void> => {
      for (const query of [Author.objects, Author.objects.filter({}), Author.objects.limit(1)]) {
        await expect(query.update({ active: false })).rejects.toThrow('{ all: true }');
        await expect(query.delete()).rejects.toThrow('{ all: true }');
      }
      await expect(ann.update({ active: undefined })).rejects.toThrow(QueryDefinitionError);
      for (const values of [
        { name: null },
        { nmae: 'a' },
        { version: 3 },
        { books: [] },
        { name: F('active') },
      ])
        await expect(ann.update(values as object)).rejects.toThrow(ValidationError);
      await expect(
        Book.objects.update({ title: F('author__name') } as object, { all: true }),
      ).rejects.toThrow('own fields');
    };
    expect(await sent(refused)).toEqual([]);
    expect(await Author.objects.delete({ all: true })).toBe(1);
  });

  test('a foreign key is updated by instance, key or null', async () => {
    const { ann, bob } = await shelve();
    await ann.books.filter({ title: 'x' }).update({ author: null });
    await bob.books.update({ author: ann });
    await Book.objects.filter({ title: 'orphan' }).update({ authorId: bob.id });
    expect(await Book.objects.valuesList('authorId')).toEqual([null, ann.id, ann.id, ann.id, bob.id]);
  });

  test('concurrent conditional updates never oversell', async () => {
    await shelve();
    const inStock = Book.objects.filter({ title: 'x', stock__gt: 0 });
    for (const query of [
      inStock.filter({ id: 1 }),
      inStock.filter({ author__name: 'Ann' }),
      inStock.filter({ tags__name: 'old' }),
      inStock.limit(1),
    ]) {
      await Book.objects.filter({ id: 1 }).update({ stock: 5 });
      const counts = await Promise.all(times(12, () => query.update({ stock: F('stock').sub(1) })));
      expect(counts.filter((count) => count === 1)).toHaveLength(5);
      expect((await Book.objects.get({ id: 1 })).stock).toBe(0);
    }
  });

  test('workers claim each job of a queue once', async () => {
    await Book.objects.bulkCreate(times(30, () => ({ title: 'waiting' })));
    const next = Book.objects
      .filter({ title: 'waiting' })
      .forUpdate({ skipLocked: backend.supports('skipLocked') });
    const claim = { title: 'claimed', stock: F('stock').add(1) };
    const inOneStatement = (): Promise<number> => next.limit(2).update(claim);
    const readThenWrite = (): Promise<number> =>
      db.transaction(async () => ((await (await next.first())?.update(claim)) ? 1 : 0));
    const counts = await Promise.all(
      times(6, async (worker) => {
        let total = 0;
        for (let count = 1; count > 0; total += count)
          count = await (worker % 2 ? inOneStatement() : readThenWrite());
        return total;
      }),
    );
    expect(counts.reduce((sum, count) => sum + count)).toBe(30);
    expect(await Book.objects.valuesList('stock')).toEqual(times(30, () => 1));
  });

  test.each([
    ['outside', <T>(work: () => Promise<T>) => work()],
    ['inside', <T>(work: () => Promise<T>) => db.transaction(work)],
  ])('parallel getOrCreate and updateOrCreate %s transactions make one row', async (_, around) => {
    const found = await Promise.all(times(20, () => around(() => Page.objects.getOrCreate({ slug: 's' }))));
    const updated = await Promise.all(
      times(20, (views) => around(() => Page.objects.updateOrCreate({ slug: 't' }, { views }))),
    );
    for (const results of [found, updated]) {
      expect(results.filter(([, created]) => created)).toHaveLength(1);
      expect(new Set(results.map(([{ id }]) => id)).size).toBe(1);
    }
    expect(await Page.objects.orderBy('slug').valuesList('version')).toEqual([1, 20]);
  });

  test('getOrCreate finds what it created, and uses defaults only then', async () => {
    const [ann, created] = await Author.objects.getOrCreate({ name: ' Ann ' }, { active: false });
    const [again, createdAgain] = await Author.objects
      .fields('id')
      .getOrCreate({ name: ' Ann ' }, { active: true });
    expect([created, createdAgain, { ...again }]).toEqual([
      true,
      false,
      { ...ann, name: 'Ann', active: false },
    ]);

    for (const isNew of [true, false]) {
      const results = [
        await ann.books.getOrCreate({ title: 'x' }),
        await Book.objects.getOrCreate({ author: ann, title__iexact: 'Y' }, { title: 'y' }),
        await Book.objects.getOrCreate({ author: null, title: 'x' }),
      ];
      expect(results.map(([{ authorId }, made]) => [authorId, made])).toEqual(
        [ann.id, ann.id, null].map((id) => [id, isNew]),
      );
    }
    await expect(Book.objects.getOrCreate({ title: 'x' })).rejects.toThrow(MultipleMatchesError);
    await expect(Author.objects.getOrCreate({ name: 'Ann', active: true })).rejects.toThrow(
      UniqueViolationError,
    );
  });
});
