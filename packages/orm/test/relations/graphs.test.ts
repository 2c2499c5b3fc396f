import { describe, expect, test } from '@jest/globals';
import { UniqueViolationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { openLibrary } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, counting, Author, Book, Part, Review, Tag } = openLibrary(backend);
  test('stores nested values of every kind of relation, once', async () => {
    const old = await Tag.objects.create({ slug: 'old' });
    const ann = new Author({
      name: 'Ann',
      mentor: { name: 'Zed' },
      profile: { bio: 'poet' },
      books: [{ title: 'Tides', tags: [old, { slug: 'new' }], reviews: [{ stars: 4 }] }, { title: 'Dunes' }],
    });
    expect(await ann.saveRelated()).toBe(ann);
    await ann.saveRelated();
    const stored = await Author.objects
      .selectRelated('mentor', 'profile', 'books__tags', 'books__reviews')
      .get({ name: 'Ann' });
    expect(stored.toJSON()).toMatchObject({
      mentor: { name: 'Zed' },
      profile: { bio: 'poet' },
      books: [
        { title: 'Tides', tags: [{ slug: 'new' }, { slug: 'old' }], reviews: [{ stars: 4 }] },
        { title: 'Dunes', tags: [], reviews: [] },
      ],
    });
  });

  test('two calls at once store the graph once, and run each receiver once', async () => {
    const disconnect = Author.signals.preSave.connect(({ instance }) => {
      instance.name += '!';
    });
    const ann = new Author({ name: 'Ann', books: [{ title: 'Tides' }] });
    await Promise.all([ann.saveRelated(), ann.saveRelated()]).finally(disconnect);
    expect(await Book.objects.values('author__name')).toEqual([{ author__name: 'Ann!' }]);
  });

  test('inserts siblings together', async () => {
    const graph = (name: string, length: number) =>
      new Author({ name, books: Array.from({ length }, () => ({ title: 'x', reviews: [{ stars: 1 }] })) });
    const [, few] = await counting(() => graph('Ann', 2).saveRelated());
    const [, many] = await counting(() => graph('Bo', 50).saveRelated());
    expect([many, await Review.objects.count()]).toEqual([few, 52]);
  });

  test('links references', async () => {
    const first = await Book.objects.create({ title: 'x', author: { name: 'Ann' } });
    await Review.objects.create({ stars: 1, book: first, tag: { slug: 'a' } });
    const { book, tag } = await Review.objects.get();
    const bo = await Author.objects.create({
      name: 'Bo',
      edited: [book],
      books: [{ title: 'y', tags: tag ? [tag] : [] }],
    });
    expect(await bo.edited.valuesList('title')).toEqual(['x']);
    expect(await bo.books.valuesList('tags__slug')).toEqual(['a']);
  });

  test('writes what changed in a loaded graph, link rows and pushed items too', async () => {
    await Author.objects.create({ name: 'Ann', books: [{ title: 'x', tags: [{ slug: 'a' }] }] });
    const stray = await Book.objects.create({
      title: 'stray',
      author: { name: 'Bo' },
      tags: [{ slug: 'b' }],
    });
    const ann = await Author.objects.selectRelated('books__tags').get({ name: 'Ann' });
    for (const book of ann.books.items) {
      book.title = 'renamed';
      for (const tag of book.tags.items) tag.through.weight = 7;
      book.tags.items.push(new Tag({ slug: 'c' }) as never, (await Tag.objects.get({ slug: 'b' })) as never);
    }
    ann.books.items.push(stray as never);
    await ann.saveRelated();
    const rows = await ann.books.values('title', 'tags__slug', 'tags__through__weight');
    expect(rows.map((row) => Object.values(row).join()).sort()).toEqual([
      'renamed,a,7',
      'renamed,b,1',
      'renamed,c,1',
      'stray,b,1',
    ]);
    ann.books.items.push({ title: 'plain' } as never);
    await expect(ann.saveRelated()).rejects.toThrow('Author.books.items may hold only Book instances');
  });

  test('breaks a cycle at a nullable key', async () => {
    const ann = new Author({ name: 'Ann' });
    const book = new Book({ title: 'x', author: ann });
    ann.best = book;
    ann.mentor = ann;
    await book.saveRelated();
    expect(await Author.objects.values('bestId', 'mentorId')).toEqual([
      { bestId: book.id, mentorId: ann.id },
    ]);
    expect([ann.best, ann.changes()]).toEqual([book, {}]);
  });

  test('postpones only the keys on a cycle, and refuses a cycle of required keys', async () => {
    const root = new Part({ id: 1_000_000, rootId: 0 });
    root.root = root;
    const [left, right] = [new Part({ root }), new Part({ root })];
    left.spare = right;
    right.spare = left;
    await new Part({ root, spare: left, isSpared: true }).saveRelated();
    expect(await Part.objects.filter({ spare__isnull: false }).count()).toBe(3);

    const knot = new Part({ root });
    knot.root = new Part({ root: knot });
    await expect(knot.saveRelated()).rejects.toThrow('through Part.root. Make one key nullable');
  });

  test('stores nothing if one row fails, and can then be run again', async () => {
    await Tag.objects.create({ slug: 'taken' });
    const tag = new Tag({ slug: 'taken' });
    const review = new Review({ stars: 1, book: { title: 'x', author: { name: 'Ann' } }, tag });
    await expect(review.saveRelated()).rejects.toThrow(UniqueViolationError);
    expect([await Author.objects.count(), review.bookId]).toEqual([0, undefined]);
    tag.slug = 'free';
    await review.saveRelated();
    expect(await Review.objects.values('tagId', 'book__author__name')).toEqual([
      { tagId: 'free', book__author__name: 'Ann' },
    ]);
  });

  test('after a rollback the graph is unsaved again, cycle and links included', async () => {
    const ann = new Author({ name: 'Ann' });
    const book = new Book({ title: 'x', author: ann, tags: [{ slug: 'a' }], reviews: [{ stars: 2 }] });
    ann.best = book;
    await db.transaction(() => ann.saveRelated(), { rollback: true });
    expect([ann.id, ann.bestId, book.id, book.authorId]).toEqual(Array(4).fill(undefined));
    await ann.saveRelated();
    const whole = { best__tags__slug: 'a', best__reviews__stars: 2, best__authorId: ann.id };
    expect(await Author.objects.filter(whole).valuesList('name')).toEqual(['Ann']);
  });

  test('says where in the nested values a fault is', () => {
    const books = [
      { title: 'x', reviews: [{ stars: 1.5 }] },
      { title: 'y', authorId: 7 },
    ];
    expect(() => new Author({ name: 'Ann', books })).toThrow(
      /books\.0\.reviews\.0\.stars: .*\n.*books\.1\.author: is set by Author\.books/,
    );
  });
});
