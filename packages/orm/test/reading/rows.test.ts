import { describe, expect, test } from '@jest/globals';
import { MultipleMatchesError, NoMatchError, NotLoadedError, sum } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { ids } from './library.js';
import { openShop } from './shop.js';

describe.each(backends)('rows on $name', (backend) => {
  const { db, sent, Book, Sample, Sale, Player, Seat, authors, books } = openShop(backend);

  test('get needs exactly one, within a slice too', async () => {
    expect(await rejection(books.get({ id: 99 }))).toBeInstanceOf(NoMatchError);
    expect(await rejection(books.get({ name: 'b0' }))).toBeInstanceOf(MultipleMatchesError);
    expect(await rejection(books.getOrNull({ name: 'b0' }))).toBeInstanceOf(MultipleMatchesError);
    expect(await books.getOrNull({ id: 99 })).toBeNull();
    expect([(await books.orderBy('-id').limit(1).get()).id, (await books.offset(11).get()).id]).toEqual([
      12, 12,
    ]);
  });

  test.each([
    [undefined, undefined, 1, 12, 12],
    [3, 2, 3, 5, 3],
    [5, 10, 11, 12, 2],
    [0, undefined, undefined, undefined, 0],
    [undefined, 12, undefined, undefined, 0],
  ])(
    'first, last, count and exists keep limit %s and offset %s',
    async (limit, offset, first, last, size) => {
      const limited = limit === undefined ? Book.objects : Book.objects.limit(limit);
      const query = offset === undefined ? limited : limited.offset(offset);
      expect([
        (await query.first())?.id,
        (await query.last())?.id,
        await query.count(),
        await query.exists(),
      ]).toEqual([first, last, size, size > 0]);
    },
  );

  test("orderBy replaces the model's order, and refinements may come in any order", async () => {
    expect([
      await Sale.objects.valuesList('id'),
      await Sale.objects.orderBy('big').orderBy('id').valuesList('id'),
    ]).toEqual([
      [2, 1],
      [1, 2],
    ]);
    expect(Sale.objects.orderBy().toSQL().sql).not.toContain('order by');
    expect(await Book.objects.limit(2).filter({ name: 'b1' }).orderBy('-id').valuesList('id')).toEqual([
      12, 10,
    ]);
  });

  test('a QuerySet is immutable, lazy and no promise', async () => {
    sent.length = 0;
    const narrowed = await books.filter({ name: 'b0' }).limit(1);
    expect(sent).toEqual([]);
    expect([await narrowed.count(), await books.count()]).toEqual([1, 12]);
  });

  test('an argument that a call cannot honour is refused, and not ignored', async () => {
    sent.length = 0;
    for (const call of ['all', 'first', 'last', 'count', 'exists'] as const)
      await expect(Reflect.apply(books[call], books, [{ name: 'x' }])).rejects.toThrow(
        `filter({ … }).${call}()`,
      );
    await expect(Reflect.apply(books.valuesList, books, ['id', 'name'])).rejects.toThrow('use values()');
    expect(() => Reflect.apply(books.limit, books, [10, 20])).toThrow('offset()');
    await expect(
      Reflect.apply(Book.prototype.save, new Book({ name: 'x' }), [{ updateFields: ['name'] }]),
    ).rejects.toThrow('no options');
    await expect(Reflect.apply(books.bulkUpdate, books, [[], ['name']])).rejects.toThrow('no list of fields');
    expect(sent).toEqual([]);
  });

  test('the error for a likely mistake names it', async () => {
    const book = await books.get({ id: 1 });
    const filtering = (where: object) => () => books.filter(where as never);
    expect(filtering({ author: authors.get({ id: 1 }) })).toThrow(/'author' was given a promise/);
    expect(filtering({ author: book })).toThrow(/of Author, but was given one of Book/);
    expect(filtering({ rank__year: 1 })).toThrow(/lte, range\.$/);
    expect(() => Seat.objects.filter({ pk: [1, 1] } as never)).toThrow('name gameId and number');
    await expect(db.raw('select * from absent')).rejects.toThrow('db.createTables()');
  });

  test('limit, count and sums count parents', async () => {
    const loaded = authors.selectRelated('books').filter({ books__name: 'b0' });
    expect((await loaded.limit(2).all()).map((author) => author.books.items.length)).toEqual([4, 4]);
    expect(await loaded.count()).toBe(3);
    expect(await loaded.aggregate({ total: sum('rank') })).toEqual({ total: 25 });
  });

  test.each(['selectRelated', 'prefetchRelated'] as const)(
    '%s keeps two keys to one model apart',
    async (load) => {
      const player = await Player.objects[load]('favourite', 'leastFavourite').get({
        favourite__name: 'go',
        leastFavourite__name: 'ludo',
      });
      expect([player.favourite.name, player.leastFavourite.name]).toEqual(['go', 'ludo']);
    },
  );

  test.each(['selectRelated', 'prefetchRelated'] as const)(
    'fields narrows a model, and what %s loads',
    async (load) => {
      const book = await books[load]('author', 'tags')
        .fields('name', 'author__rank')
        .excludeFields('tags__rank')
        .get({ id: 1 });
      expect(book.toJSON()).toMatchObject({
        id: 1,
        name: 'b0',
        author: { rank: 10 },
        tags: [{ name: 'p' }, { name: 'q' }],
      });
      for (const read of [() => book.rank, () => book.author.name, () => book.tags.items[0].rank])
        expect(read).toThrow(NotLoadedError);
    },
  );

  test('values and instances choose the same columns', async () => {
    const query = Sale.objects.filter({ id: 2 }).excludeFields('units', 'big', 'id').fields('units');
    expect(await query.values()).toEqual([{ id: 2, units: 7, version: 1 }]);
    expect({ ...(await query.get()) }).toEqual({ id: 2, units: 7, version: 1 });
  });

  test('a second refinement of a prefetch goes on from the first', async () => {
    const query = authors
      .prefetchRelated('books', (own) => own.filter({ name: 'b1' }))
      .prefetchRelated('books', (own) => own.orderBy('-rank').limit(1));
    expect((await query.all()).map((author) => ids(author.books.items))).toEqual([[4], [8], [12]]);
    const other = query.prefetchRelated('books', (own) => own.offset(1));
    expect((await other.all()).map((author) => ids(author.books.items))).toEqual([[2], [6], [10]]);
  });

  test('values gives a row for each child, and its slice counts parents', async () => {
    expect(
      await books.offset(1).limit(2).orderBy('id', '-tags__name').values('id', 'author__name', 'tags__name'),
    ).toEqual([
      { id: 2, author__name: 'Ann', tags__name: 'q' },
      { id: 2, author__name: 'Ann', tags__name: 'p' },
      { id: 3, author__name: 'Ann', tags__name: null },
    ]);
  });

  test('distinct drops repeated values, of rows and of groups, before the slice', async () => {
    expect(await Book.objects.distinct().orderBy('-rank').limit(3).valuesList('rank')).toEqual([null, 3, 2]);
    expect(await Sale.objects.distinct().valuesList('version')).toEqual([1]);
    expect(await Sample.objects.distinct().orderBy('whole').valuesList('whole')).toEqual([
      9,
      10,
      2147483647,
      null,
    ]);
    expect(await Book.objects.groupBy('name', 'rank').distinct().orderBy('name').valuesList('name')).toEqual([
      'b0',
      'b1',
    ]);
  });

  test('toSQL gives what all() sends, and explain its plan', async () => {
    const query = books.filter({ name: 'secret' }).limit(3);
    sent.length = 0;
    await query.all();
    expect(query.toSQL()).toEqual({ sql: sent[0], params: ['secret'] });
    expect(sent[0]).toMatch(/limit 3$/);
    expect(query.limit(129).toSQL().params).toEqual(['secret', 129]);
    expect(await query.explain()).not.toContain('actual');
    if (!backend.supports('explainAnalyze')) return;
    const measured = backend.pick({ postgres: /Scan.* on books.*actual/, other: /books/ });
    expect(await query.explain({ analyze: true })).toMatch(measured);
  });
});
