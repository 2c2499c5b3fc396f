import { describe, expect, test } from '@jest/globals';
import {
  ForeignKeyViolationError,
  NoMatchError,
  NotLoadedError,
  QueryDefinitionError,
  StaleInstanceError,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { openLibrary } from './library.js';

describe.each(backends)('$name', (backend) => {
  const { db, Author, Book, Chapter, Club, Membership, Tag } = openLibrary(backend);
  async function shelf() {
    const ann = await Author.objects.create({ name: 'Ann' });
    const bo = await Author.objects.create({ name: 'Bo' });
    const book = await ann.books.create({ title: 'Tides' });
    const other = await bo.books.create({ title: 'Dunes' });
    const tag = (slug: string) => Tag.objects.create({ slug });
    const slugs = (of = book) => of.tags.orderBy('slug').valuesList('slug');
    return { ann, bo, book, other, slugs, a: await tag('a'), b: await tag('b'), c: await tag('c') };
  }

  test('clear refuses to be told which rows, since it would unlink them all', async () => {
    const { book, a, b, slugs } = await shelf();
    const { tags } = book;
    await tags.add(a, b);
    await expect(Reflect.apply(tags.clear, tags, [a])).rejects.toThrow('use remove()');
    expect(await slugs()).toEqual(['a', 'b']);
  });

  test('add, remove, set, clear and create change one owner, and delete no related row', async () => {
    const { book, other, a, b, c, slugs } = await shelf();
    await other.tags.add(a, b);
    await book.tags.add(a, 'a', 'b');
    await book.tags.add(b, {});
    await book.tags.add();
    expect(await slugs()).toEqual(['a', 'b']);
    await book.tags.remove(a, c);
    await book.tags.remove();
    expect(await slugs()).toEqual(['b']);
    await book.tags.set([c, 'a']);
    await book.tags.create({ slug: 'd' });
    expect(await slugs()).toEqual(['a', 'c', 'd']);
    await b.books.add(book.id);
    await a.books.remove(book);
    expect(await slugs()).toEqual(['b', 'c', 'd']);
    await book.tags.clear();
    expect([await slugs(), await slugs(other), await Tag.objects.count()]).toEqual([[], ['a', 'b'], 4]);
  });

  test('link fields can be set, read, changed, filtered and ordered on', async () => {
    const { book, other, a, b } = await shelf();
    await other.tags.add(a, { through: { weight: 9 } });
    await book.tags.add(a);
    await book.tags.add(b, { through: { weight: 5 } });
    await book.tags.create({ slug: 'd' }, { through: { weight: 3 } });
    const weights = async () =>
      (await book.tags.orderBy('-through__weight').all()).map((tag) => tag.slug + tag.through.weight);
    expect(await weights()).toEqual(['b5', 'd3', 'a1']);
    await book.tags.add(a, { through: { weight: 4 } });
    await book.tags.set([a, b]);
    expect(await weights()).toEqual(['b5', 'a4']);
    expect(await book.tags.filter({ through__weight__gt: 4 }).valuesList('slug')).toEqual(['b']);
    expect(await Book.objects.filter({ tags: 'a', tags__through__weight: 9 }).valuesList('title')).toEqual([
      'Dunes',
    ]);
    expect(await a.books.orderBy('through__weight').valuesList('title')).toEqual(['Tides', 'Dunes']);
    await (await book.tags.get({ slug: 'b' })).through.update({ weight: 0 });
    expect(await weights()).toEqual(['a4', 'b0']);
  });

  test('a concrete link model is used as it is', async () => {
    const { ann, bo } = await shelf();
    const club = await Club.objects.create({ name: 'Poets' });
    await club.members.add(ann, { through: { role: 'chair' } });
    await bo.clubs.add(club.id.toUpperCase());
    await bo.clubs.add(club.id.toUpperCase());
    expect(Club.meta.relations.members.through).toBe(Membership);
    expect(await Membership.objects.orderBy('id').values('member__name', 'role')).toEqual([
      { member__name: 'Ann', role: 'chair' },
      { member__name: 'Bo', role: 'member' },
    ]);
    expect((await ann.clubs.get()).through).toBeInstanceOf(Membership);
    await club.members.remove(ann);
    expect(await Membership.objects.valuesList('memberId')).toEqual([bo.id]);
  });

  test('a many-to-many to self has a direction', async () => {
    const { ann, bo } = await shelf();
    await ann.follows.add(bo, ann);
    expect(await bo.follows.count()).toBe(0);
    expect(await bo.followers.valuesList('name')).toEqual(['Ann']);
    await ann.followers.clear();
    expect(await ann.follows.valuesList('name')).toEqual(['Bo']);
  });

  test('the reverse of a foreign key moves rows, and nulls their key', async () => {
    const { ann, bo, book, other } = await shelf();
    await ann.edited.add(book, other.id, new Book({ title: 'New', author: bo }));
    expect([book.editor, await ann.edited.count()]).toEqual([ann, 3]);
    await bo.edited.remove(book);
    expect(book.editorId).toBe(ann.id);
    await ann.edited.remove(book);
    expect(book.editor).toBeNull();
    await ann.edited.set([book]);
    expect(await Book.objects.filter({ editor: ann }).valuesList('title')).toEqual(['Tides']);
    // The instance still says Ann, and the database says otherwise.
    await ann.edited.clear();
    await ann.edited.add(book);
    expect([await ann.edited.count(), await Book.objects.count()]).toEqual([1, 3]);
    await expect(ann.edited.add(-1n)).rejects.toThrow(NoMatchError);
  });

  test('a row cannot leave a required key', async () => {
    const { ann, book, other } = await shelf();
    await expect(ann.books.remove(book)).rejects.toThrow('Book.author is required');
    await expect(ann.books.clear()).rejects.toThrow('Book.author is required');
    await expect(ann.books.set([other])).rejects.toThrow('Book.author is required');
    expect(await ann.books.count()).toBe(1);
    await ann.books.set([book, other]);
    expect(await ann.books.count()).toBe(2);
  });

  test('children may have a composite key', async () => {
    const { book } = await shelf();
    const one = await book.chapters.create({ number: 1, title: 'a' });
    await Chapter.objects.bulkCreate([
      { number: 1, title: 'b' },
      { number: 2, title: 'a' },
    ]);
    await book.chapters.add([1, 'b']);
    await book.chapters.set([one, [2, 'a']]);
    const { chapters } = await book.load('chapters');
    expect(chapters.items.map(({ pk }) => pk)).toEqual([
      [1, 'a'],
      [2, 'a'],
    ]);
  });

  test('a change that fails leaves the rows and the instances as they were', async () => {
    const { ann, bo, book, other, a, slugs } = await shelf();
    await book.tags.add(a);
    await expect(book.tags.set(['b', 'missing'])).rejects.toThrow(ForeignKeyViolationError);
    await expect(book.tags.create({ slug: 'z' }, { through: { weight: 0.5 } })).rejects.toThrow(
      ValidationError,
    );
    expect([await slugs(), await Tag.objects.count()]).toEqual([['a'], 3]);

    await db.transaction(() => ann.books.add(other), { rollback: true });
    expect([other.author, other.changes()]).toEqual([bo, {}]);
  });

  test('refuses what would be ignored or would link other rows', async () => {
    const { ann, book, other, a } = await shelf();
    const through = (values: object) => ({ through: values }) as never;
    await expect(book.tags.add(a, through({ book: other }))).rejects.toThrow("cannot set 'book'");
    await expect(book.tags.set([a], through({ tagId: 'b' }))).rejects.toThrow("cannot set 'tagId'");
    await expect(ann.books.create({ title: 'x' }, through({ weight: 1 }))).rejects.toThrow(
      'only on a many-to-many',
    );
    await expect(ann.books.create({ title: 'x', authorId: other.authorId })).rejects.toThrow(
      'is set by Author.books',
    );
    await expect(book.tags.add(new Tag({ slug: 'new' }))).rejects.toThrow('not saved');
    for (const wrong of [ann, undefined, null, [a]])
      await expect(book.tags.add(wrong as never)).rejects.toThrow('must be a Tag or its key');
    expect(() => Reflect.set(book, 'tags', [a])).toThrow('.set([...])');

    const unsaved = new Author({ name: 'Cy' });
    await expect(unsaved.books.all()).rejects.toThrow(QueryDefinitionError);
    await expect(unsaved.follows.add(ann)).rejects.toThrow('not saved');
    await Book.objects.filter({ id: book.id }).delete();
    await expect(book.tags.clear()).rejects.toThrow(StaleInstanceError);
  });

  test('a change drops the lists that it makes out of date', async () => {
    const { ann, bo, book, other, a } = await shelf();
    const lists = [
      await book.load('tags').then((one) => one.tags),
      await a.load('books').then((one) => one.books),
    ];
    const before = await bo.load('books');
    await book.tags.add(a);
    await ann.books.add(other);
    for (const list of [...lists, before.books]) expect(() => list.items).toThrow(NotLoadedError);
  });

  test('concurrent adds link once, inside and outside a transaction', async () => {
    const { ann, bo, book, a, slugs } = await shelf();
    const club = await Club.objects.create({ name: 'Poets' });
    const often = (work: () => Promise<void>) => Promise.all(Array.from({ length: 8 }, work));
    await Promise.all([
      often(() => club.members.add(ann)),
      often(() => book.tags.add(a)),
      often(() => a.books.add(book)),
    ]);
    await db.transaction(() => often(() => club.members.add(bo)));
    expect([await Membership.objects.count(), await slugs()]).toEqual([2, ['a']]);
  });

  test('of concurrent sets, one wins whole', async () => {
    const { book, slugs } = await shelf();
    const choices = [['a'], ['b', 'c'], ['a', 'c'], ['b']];
    for (let round = 0; round < 3; round++) {
      await Promise.all(choices.map((choice) => book.tags.set(choice)));
      expect(choices).toContainEqual(await slugs());
    }
  });

  test('a row that is moved while its owner clears stays with its new owner', async () => {
    const { ann, bo, book } = await shelf();
    for (let round = 0; round < 8; round++) {
      await ann.edited.add(book.id);
      await Promise.all([ann.edited.clear(), Book.objects.filter({ id: book.id }).update({ editor: bo })]);
      expect(await bo.edited.count()).toBe(1);
    }
  });
});
