import { describe, expect, test } from '@jest/globals';
import { backends } from '../../../../test/support/backends.js';
import { openLibrary } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, counting, Author, Book, Sample, Tag } = openLibrary(backend);
  async function fill(): Promise<void> {
    const tags = await Tag.objects.bulkCreate([{ slug: 'a' }, { slug: 'b' }, { slug: 'c' }]);
    const zed = await Author.objects.create({ name: 'Zed', profile: { bio: 'none' } });
    for (const name of ['Ann', 'Bo']) {
      const author = await Author.objects.create({ name, mentor: zed, follows: [zed] });
      for (const number of [1, 2, 3]) {
        const reviews = [{ stars: number }, { stars: 5 }];
        const book = await author.books.create({ title: `${name} ${number}`, reviews });
        await book.tags.add(...tags.slice(0, number), { through: { weight: number } });
      }
    }
  }

  test('both loaders and load() give one graph, in one query or one for each relation', async () => {
    await fill();
    const paths = [
      'books__tags',
      'books__reviews',
      'mentor__profile',
      'mentor__followers',
      'pupils',
    ] as const;
    const authors = Author.objects.orderBy('name');
    const [joined, one] = await counting(() => authors.selectRelated(...paths).all());
    const [fetched, many] = await counting(() => authors.prefetchRelated(...paths).all());
    const [mixed, three] = await counting(() =>
      authors
        .selectRelated('books', 'mentor__profile', 'mentor__followers')
        .prefetchRelated('books__tags', 'pupils')
        .selectRelated('books__reviews')
        .all(),
    );
    const ann = await authors.get({ name: 'Ann' });
    const [loaded, seven] = await counting(() => ann.load(...paths));
    expect([one, many, three, seven]).toEqual([1, 8, 3, 7]);

    const json = JSON.stringify(joined.map((author) => author.toJSON()));
    expect(JSON.stringify(fetched)).toBe(json);
    expect(JSON.stringify(mixed)).toBe(json);
    expect(loaded.toJSON()).toEqual(joined[0]?.toJSON());
    for (const [first, , last] of [joined, fetched]) {
      const outline = first?.books.items.map(({ tags, reviews }) => [
        tags.items.map((tag) => tag.slug + tag.through.weight).join(),
        reviews.items.map(({ stars }) => stars).join(),
      ]);
      expect(outline).toEqual([
        ['a1', '1,5'],
        ['a2,b2', '2,5'],
        ['a3,b3,c3', '3,5'],
      ]);
      expect(first?.mentor?.profile?.bio).toBe('none');
      expect([last?.mentor, last?.books.items, last?.pupils.items.length]).toEqual([null, [], 2]);
    }
  });

  test('a prefetch can be filtered, ordered and limited for each parent', async () => {
    await fill();
    const [authors, queries] = await counting(() =>
      Author.objects
        .prefetchRelated('books', (books) => books.exclude({ title: 'Ann 3' }).orderBy('-title').limit(2))
        .prefetchRelated('books__tags', (tags) => tags.orderBy('-slug').offset(1).limit(1))
        .orderBy('name')
        .all(),
    );
    const outline = authors.map(({ books }) =>
      books.items.map(({ title, tags }) => `${title}:${tags.items.map(({ slug }) => slug)}`),
    );
    expect([outline, queries]).toEqual([[['Ann 2:a', 'Ann 1:'], ['Bo 3:b', 'Bo 2:a'], []], 3]);
  });

  test('nothing is prefetched for no rows, or for keys that are all null', async () => {
    await fill();
    expect((await counting(() => Book.objects.prefetchRelated('editor__books').all()))[1]).toBe(1);
    expect(await counting(() => Book.objects.filter({ title: '' }).prefetchRelated('tags').all())).toEqual([
      [],
      1,
    ]);
  });

  test('aliases are short and the same each time, however long the path', async () => {
    await fill();
    const query = () => Book.objects.selectRelated('author__mentor__followers__books__tags__books').limit(1);
    const { sql } = query().toSQL();
    expect(sql).toContain(`left join "authors" t1 on t1."id" = "books"."author_id"`);
    expect(sql).not.toContain('__');
    expect(query().toSQL().sql).toBe(sql);
    const { author } = await query().get();
    expect(author.mentor?.followers.items[0]?.books.items[0]?.tags.items[0]?.books.items).toHaveLength(6);
  });

  const at = new Date('2024-03-10T01:02:03.456Z');
  const full = {
    small: -32_768,
    big: -(2n ** 63n),
    float: 0.1 + 0.2,
    decimal: '12345678901234567890.0123456780',
    text: `NULL "a", {b}\\\n😀`,
    flag: false,
    uuid: '0b1f6c1e-7d0a-4c53-9a51-3f2f1f0c9e77',
    bytes: new Uint8Array([0, 92, 255]),
    at,
    naive: new Date('0099-12-31T23:59:59.999Z'),
    day: '2024-02-29',
    time: '13:05:00.25',
    json: { n: 1e21, list: ['42', null], text: '"\\' },
    texts: ['', 'NULL', null, 'a,"b"\\'],
    dates: [at, new Date(0)],
    bigs: [2n ** 63n - 1n],
    point: { x: 1.5, y: -2 },
  };
  const edges = {
    float: 5e-324,
    text: '',
    flag: true,
    bytes: new Uint8Array(),
    json: 'null',
    texts: [],
    bigs: [],
  };

  test.each([
    ['every kind of field', full],
    ['empty values', edges],
    ['nulls', {}],
  ])('a loaded row equals a direct read: %s', async (_, values) => {
    const owner = await Author.objects.create({ name: 'Ann' });
    const sample = await Sample.objects.create({ ...values, owner, fans: [owner] });
    await sample.update({ parent: sample });
    const direct = await Sample.objects.get();
    expect({ ...direct }).toMatchObject(values);

    const paths = ['owned__parent', 'owned__children', 'samples'] as const;
    await db.transaction(async () => {
      if (backend.dialect === 'postgres') await db.raw("set local time zone 'Asia/Kathmandu'");
      const joined = await Author.objects.selectRelated(...paths).get();
      const fetched = await Author.objects.prefetchRelated(...paths).get();
      const rows = [joined, fetched].flatMap(({ owned, samples }) => [
        ...owned.items.flatMap((row) => [row, row.parent, ...row.children.items]),
        ...samples.items,
      ]);
      const top = await Sample.objects.selectRelated('parent').get();
      expect(rows).toHaveLength(8);
      for (const row of [...rows, top.parent]) {
        expect(row).toBeInstanceOf(Sample);
        expect({ ...row }).toStrictEqual({ ...direct });
        expect(row?.changes()).toEqual({});
      }
    });
  });
});
