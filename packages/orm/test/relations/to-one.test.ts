import { describe, expect, test } from '@jest/globals';
import {
  ForeignKeyViolationError,
  NoMatchError,
  NotLoadedError,
  UniqueViolationError,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { allowFarIds } from '../../../../test/support/vendor-sql.js';
import { openLibrary } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, counting, Author, Book, Club, Profile, Review, Tag } = openLibrary(backend);
  test('a reference has the key, refuses all else, and runs no query until load()', async () => {
    const ann = await Author.objects.create({ name: 'Ann' });
    await Book.objects.create({ title: 'Tides', authorId: ann.id });
    const book = await Book.objects.get();
    const [, queries] = await counting(() => {
      expect([book.author.id, book.author.pk, book.editor]).toEqual([ann.id, ann.id, null]);
      expect(JSON.stringify(book.author)).toBe(`{"id":${ann.id}}`);
      for (const member of ['name', 'greet', 'books', 'save'])
        expect(() => Reflect.get(book.author, member)).toThrow(NotLoadedError);
      expect(() => Reflect.set(book.author, 'name', 'Bo')).toThrow(/Book\.author is not loaded/);
      expect(() => Reflect.get(book.tags, 'items')).toThrow(/selectRelated\('tags'\)/);
    });
    expect(queries).toBe(0);
    const author = await book.author.load();
    expect(author.greet()).toBe('Hello, Ann');
    expect(book.author).toBe(author);
  });

  test('the key is the truth', async () => {
    const ann = await Author.objects.create({ name: 'Ann' });
    const bo = await Author.objects.create({ name: 'Bo' });
    const book = await Book.objects.create({ title: 'Tides', author: ann, editor: bo });
    book.authorId = bo.id;
    expect(() => Reflect.get(book.author, 'name')).toThrow(NotLoadedError);
    const reference = book.author;
    book.author = ann;
    book.editor = null;
    expect((await reference.load()).name).toBe('Bo');
    expect(book.author).toBe(ann);
    await book.save();
    expect(await Book.objects.values('authorId', 'editorId')).toEqual([{ authorId: ann.id, editorId: null }]);

    book.authorId = -1;
    await expect(book.author.load()).rejects.toThrow(NoMatchError);
    await expect(book.save()).rejects.toThrow(ForeignKeyViolationError);
  });

  test('refuses a value that does not name one stored row of the target', async () => {
    const ann = await Author.objects.create({ name: 'Ann' });
    const review = { title: 'x', author: await Tag.objects.create({ slug: 'a' }) };
    expect(() => new Book(review as never)).toThrow('author: must be a Author or its key');
    expect(() => new Book({ title: 'x', author: null } as never)).toThrow(ValidationError);
    expect(() => new Book({ title: 'x', author: ann, authorId: ann.id + 1 })).toThrow(
      "disagrees with 'authorId'",
    );
    expect(new Book({ title: 'x', author: ann, authorId: ann.id }).authorId).toBe(ann.id);

    const bo = new Author({ name: 'Bo' });
    const book = new Book({ title: 'x', author: bo });
    await expect(book.save()).rejects.toThrow(/not saved.*saveRelated/);
    await bo.save();
    expect((await book.save()).authorId).toBe(bo.id);
  });

  test('keys may be integers, bigints, UUIDs and strings', async () => {
    await allowFarIds(backend, db, 'books');
    const slug = `a,"{b}\\ NULL`;
    const book = await Book.objects.create({ id: 2n ** 53n + 1n, title: 'x', author: { name: 'Ann' } });
    await Book.objects.create({ id: 2n ** 53n, title: 'its neighbour', author: book.author });
    const club = await Club.objects.create({ name: 'c' });
    await Review.objects.create({ stars: 5, book, clubId: club.id.toUpperCase(), tag: { slug } });

    for (const loader of ['selectRelated', 'prefetchRelated'] as const) {
      const query = Review.objects[loader as 'selectRelated'];
      const review = await query
        .call(Review.objects, 'book__author', 'book__reviews', 'club__reviews', 'tag__reviews')
        .get();
      expect(review.toJSON()).toMatchObject({
        book: { id: '9007199254740993', author: { name: 'Ann' }, reviews: [{ stars: 5 }] },
        club: { id: club.id, reviews: [{ stars: 5 }] },
        tag: { slug, reviews: [{ stars: 5 }] },
      });
    }
    expect(await Review.objects.filter({ book, club, tag: slug }).count()).toBe(1);
  });

  test('two relations to one target keep apart', async () => {
    await Book.objects.create({ title: 'x', author: { name: 'Ann' }, editor: { name: 'Bo' } });
    const book = await Book.objects
      .selectRelated('author', 'editor')
      .get({ author__name: 'Ann', editor__name: 'Bo' });
    expect([book.author.name, book.editor?.name]).toEqual(['Ann', 'Bo']);
    expect([await book.author.books.count(), await book.author.edited.count()]).toEqual([1, 0]);
  });

  test('a one-to-one is unique, may be the key, and has one row or none behind it', async () => {
    const ann = await Author.objects.create({ name: 'Ann', profile: { bio: 'poet' } });
    const bo = await Author.objects.create({ name: 'Bo' });
    await expect(Profile.objects.create({ author: ann, bio: 'again' })).rejects.toThrow(UniqueViolationError);
    expect((await Profile.objects.get()).pk).toBe(ann.id);
    expect(await bo.profile.load()).toBeNull();
    expect(bo.profile).toBeNull();
    const authors = await Author.objects.selectRelated('profile').orderBy('name').all();
    expect(authors.map(({ profile }) => profile?.bio)).toEqual(['poet', undefined]);
    expect(await Author.objects.filter({ profile__isnull: true }).valuesList('name')).toEqual(['Bo']);
  });

  test('the database carries out onDelete, with no signals', async () => {
    const ann = await Author.objects.create({ name: 'Ann', pupils: [{ name: 'Cy' }] });
    const book = await Book.objects.create({
      title: 'x',
      author: ann,
      editor: { name: 'Bo' },
      tags: [{ slug: 't' }],
    });
    const review = await Review.objects.create({ stars: 1, book });
    await expect(Author.objects.filter({ name: 'Bo' }).delete()).rejects.toThrow(ForeignKeyViolationError);
    await expect(book.delete()).rejects.toThrow(ForeignKeyViolationError);
    await review.delete();

    const heard: unknown[] = [];
    const disconnect = Book.signals.postDelete.connect((event) => void heard.push(event));
    await ann.delete().finally(disconnect);
    expect([await Book.objects.count(), await Tag.objects.count(), heard]).toEqual([0, 1, []]);
    expect((await Author.objects.get({ name: 'Cy' })).mentor).toBeNull();
  });
});
