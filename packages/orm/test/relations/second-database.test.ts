import { expect, test } from '@jest/globals';
import { postgres } from '../../../../test/support/backends.js';
import { openLibrary } from './library.js';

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
