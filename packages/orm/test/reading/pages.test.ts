import { describe, expect, test } from '@jest/globals';
import { avg, count, F, QueryDefinitionError, sum } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { ids } from './library.js';
import { KINDS, openShop, sortableKinds } from './shop.js';

interface Pageable {
  cursorPage(options: {
    after: string | null;
    size: number;
  }): Promise<{ items: { id: number }[]; next: string | null }>;
}

async function walk<Query extends Pageable>(query: Query, size: number, between?: () => Promise<unknown>) {
  const seen = [];
  let after: string | null = null;
  do {
    const page = await query.cursorPage({ after, size });
    seen.push(...page.items);
    after = page.next;
    await between?.();
  } while (after !== null && seen.length < 100);
  return seen;
}

describe.each(backends)('pages on $name', (backend) => {
  const { sent, Author, Book, Sample, Player, Seat, authors, books, undone } = openShop(backend);

  test('paginate breaks ties by the key, and counts all pages', async () => {
    const page = async (number: number) => {
      const { items, total } = await Book.objects
        .orderBy('name')
        .selectRelated('tags')
        .paginate({ page: number, size: 5 });
      return [ids(items), total];
    };
    expect([await page(2), await page(3), await page(4)]).toEqual([
      [[11, 2, 4, 6, 8], 12],
      [[10, 12], 12],
      [[], 12],
    ]);
    await expect(page(0)).rejects.toThrow(QueryDefinitionError);
    await expect(books.limit(1).paginate({ page: 1, size: 5 })).rejects.toThrow(/Remove yours/);
  });

  test.each(sortableKinds(backend))('cursorPage is exact for %s', async (name) => {
    const [, values] = KINDS[name];
    const ties = values.map((_, at) => [5 - at, 10 - at]);
    const nulls = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].filter((each) => !ties.flat().includes(each));
    const [up, down] = [ties.flat(), ties.toReversed().flat()];
    const walked = async (...order: unknown[]) => ids(await walk(Sample.objects.orderBy(...order), 1));
    expect(await walked(name)).toEqual([...up, ...nulls]);
    expect(await walked(F(name).desc({ nulls: 'last' }))).toEqual([...down, ...nulls]);
    expect(await walked(`-${name}`, '-id')).toEqual([...up, ...nulls].reverse());
  });

  test('cursorPage neither repeats nor misses a row while others are inserted', () =>
    undone(async () => {
      const query = Book.objects.orderBy('rank');
      const before = ids(await query.limit(99).all());
      let made = 0;
      const seen = ids(await walk(query, 3, () => Book.objects.create({ rank: [0, 2, null][made++ % 3] })));
      expect(seen.filter((each) => each <= 12)).toEqual(before);
      expect(new Set(seen).size).toBe(seen.length);
    }));

  test('cursorPage walks annotations, composite keys and loaded relations', async () => {
    const annotated = Author.objects.annotate({ mean: avg('pupils__rank'), third: F('rank').div(3.5) });
    expect(ids(await walk(annotated.orderBy('-mean', 'third'), 1))).toEqual([3, 2, 1]);
    expect((await walk(Seat.objects, 1)).map(({ pk }) => pk)).toEqual([
      [1, 1],
      [1, 2],
      [2, 1],
    ]);
    const loaded = await walk(authors.selectRelated('books').prefetchRelated('pupils').fields('name'), 2);
    expect(loaded.map((author) => [author.books.items.length, author.pupils.items.length])).toEqual([
      [4, 2],
      [4, 0],
      [4, 0],
    ]);
  });

  test('a row that is linked twice counts twice, in pages and in slices', async () => {
    const { played } = await Player.objects.get();
    expect((await walk(played.orderBy('-name'), 1)).map(({ through }) => through.score)).toEqual([
      10, 1, 100, 1000,
    ]);
    expect(await played.limit(2).aggregate({ total: sum('through__score') })).toEqual({ total: 101 });
  });

  test('a damaged or foreign cursor is refused, and nothing is sent', async () => {
    const query = Book.objects.orderBy('rank');
    const next = (await query.cursorPage({ size: 1 })).next as string;
    const foreign = [
      Book.objects.orderBy('-rank'),
      Book.objects.orderBy('name'),
      Author.objects.orderBy('rank'),
    ];
    const cursors = [
      ...(await Promise.all(foreign.map(async (other) => (await other.cursorPage({ size: 1 })).next))),
      ...[...next].map((letter, at) => next.slice(0, at) + (letter === 'A' ? 'B' : 'A') + next.slice(at + 1)),
      ...['', next.slice(0, -1), `${next}.`, [next], 7],
    ];
    sent.length = 0;
    for (const after of cursors)
      await expect(query.cursorPage({ after, size: 1 })).rejects.toThrow(/Book: The cursor is damaged/);
    expect(sent).toEqual([]);
  });

  test('iterate gives what all() does, and prefetches for each batch', async () => {
    const query = books
      .offset(1)
      .selectRelated('author')
      .prefetchRelated('tags')
      .annotate({ n: count('tags') });
    const seen = [];
    for await (const book of query.iterate({ batchSize: 4 }))
      seen.push([book.toJSON(), book.n, await book.tags.count()]);
    expect(seen).toEqual((await query.all()).map((book) => [book.toJSON(), book.n, book.tags.items.length]));
    expect(seen).toHaveLength(11);
    expect(() => books.iterate({ batchSize: 0 })).toThrow(QueryDefinitionError);
  });
});
