import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, F, field, index } from 'modelsmith';
import { backendsWith } from '../../../../test/support/backends.js';

describe.each(backendsWith('search'))('search on $name', (backend) => {
  const db = backend.open();
  const Song = defineModel('Song', {
    database: db,
    constraints: [index('title', { search: 'english' })],
    fields: { id: field.id(), title: field.string({ maxLength: 50, nullable: true }) },
  });
  const songs = Song.objects;
  const ids = (search: unknown) => songs.filter({ title__search: search }).orderBy('id').valuesList('id');

  beforeAll(async () => {
    await db.createTables();
    await songs.bulkCreate(
      ['Loving you', 'Love, love, love', 'Baby loves me', 'Les chevaux', null].map((title) => ({ title })),
    );
    await db.raw("insert into songs (title) select 'number ' || n from generate_series(1, 3000) n");
    await db.raw(
      "select gin_clean_pending_list(indexrelid) from pg_index where indrelid = 'songs'::regclass and not indisprimary; analyze songs",
    );
  });

  test('finds the forms of a word, in the syntax of a web search', async () => {
    expect(await ids('love -baby')).toEqual([1, 2]);
    expect(await ids('"baby love" or chevaux')).toEqual([3, 4]);
    expect(await ids('cheval')).toEqual([]);
    expect(await ids({ text: 'cheval', language: 'french' })).toEqual([4]);
    expect(await songs.exclude({ title__search: 'love or number' }).orderBy('id').valuesList('id')).toEqual([
      4, 5,
    ]);
  });

  test.each(['', ' ', '"', "') & (!:*", '\\'])('takes any text, such as %p', async (text) => {
    expect(await ids(text)).toEqual([]);
  });

  test('relevance is the rank that Postgres gives', async () => {
    const query = songs.filter({ title__search: 'love' }).annotate({ rank: F('title').relevance('love') });
    expect(await query.orderBy('-rank', 'id').values('id', 'rank')).toEqual(
      await db.raw(
        "select id, ts_rank(to_tsvector('english', title), 'love') as rank from songs where id < 4 order by 2 desc, 1",
      ),
    );
  });

  test('uses the index of its language', async () => {
    expect(await songs.filter({ title__search: 'love -baby' }).explain()).toMatch(/Bitmap Index Scan/);
    expect(await songs.filter({ title__search: { text: 'love', language: 'french' } }).explain()).not.toMatch(
      /Index/,
    );
  });

  test('a language is a checked name, which a request cannot choose', () => {
    expect(() => ids({ text: 'a', language: "english', title) --" })).toThrow(/a name in lower case/);
    expect(() =>
      songs.fromQuery({ title__search: { text: 'a', language: 'french' } }, { filter: ['title__search'] }),
    ).toThrow(/must be a string/);
    expect(() => songs.filter({ id__search: 'a' })).toThrow(/cannot use 'search'/);
  });
});
