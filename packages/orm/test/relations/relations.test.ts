import { describe, expect, test } from '@jest/globals';
import { backends, postgres } from '../../../../test/support/backends.js';
import { testGraphs } from './graphs.js';
import { openLibrary } from './library.js';
import { testLinking } from './linking.js';
import { testLoading } from './loading.js';
import { testToOne } from './to-one.js';

// One test file, so that its parts share a database on each backend.
describe.each(backends)('$name', (backend) => {
  const library = openLibrary(backend);
  describe('to-one relations', () => testToOne(library));
  describe('to-many relations', () => testLinking(library));
  describe('loading', () => testLoading(library));
  describe('saveRelated', () => testGraphs(library));
});

describe('with a second database', () => {
  const { Author } = openLibrary(postgres);
  const { db: second } = openLibrary(postgres);

  test('relations stay in their owner’s database, and take no instance of the other', async () => {
    const ann = await Author.objects.using(second).create({ name: 'Ann', books: [{ title: 'x' }] });
    await ann.follows.create({ name: 'Bo' });
    const { books, follows } = await ann.load('books', 'follows');
    expect([books.items.length, follows.items.length, await Author.objects.count()]).toEqual([1, 1, 0]);

    const stranger = await Author.objects.create({ name: 'Cy' });
    await expect(ann.follows.add(stranger)).rejects.toThrow('another database');
    await expect(ann.update({ mentor: stranger })).rejects.toThrow('another database');
    const pupil = new Author({ name: 'Di', mentor: ann });
    await expect(pupil.save()).rejects.toThrow('another database');
  });
});
