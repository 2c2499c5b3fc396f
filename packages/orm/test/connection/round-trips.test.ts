import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createDatabase, DatabaseError, defineModel, F, field, sql } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { type Relay, startRelay } from '../../../../test/support/tcp-relay.js';

function defineShop(url: string, options?: Parameters<typeof createDatabase>[1]) {
  // With one connection, statements that are sent side by side cannot pass for one trip.
  const database = createDatabase(url, { pool: { max: 1 }, ...options });
  const id = field.id();
  const Tag = defineModel('Tag', { database, fields: { id } });
  const Author = defineModel('Author', {
    database,
    fields: {
      id,
      name: field.text({ unique: true }),
      score: field.integer({ default: 0 }),
      tags: field.manyToMany(Tag),
    },
  });
  for (const name of ['Book', 'Prize']) {
    const author = field.foreignKey(Author, { relatedName: `${name.toLowerCase()}s` });
    defineModel(name, { database, fields: { id, author } });
  }
  const Event = defineModel('Event', { database, fields: { id } });
  Event.signals.postSave.connect(() => {}, { afterCommit: true });
  return { db: database, Tag, Author, Event };
}

describe.each([{}, { queryMs: 1000 }])('with the time-outs %j', (timeouts) => {
  const url = postgres.url();
  let relay: Relay;
  let shop: ReturnType<typeof defineShop>;
  let serial = 0;
  const first = () => shop.Author.objects.filter({ id: 1 });
  const addOne = () => first().update({ score: F('score').add(1) });

  beforeAll(async () => {
    relay = await startRelay(url);
    shop = defineShop(relay.url, { timeouts });
    await shop.db.createTables();
    await shop.Author.objects.bulkCreate([{ name: 'Ann' }, { name: 'Bo' }]);
    await shop.Tag.objects.bulkCreate(Array.from({ length: 40 }, () => ({})));
  });
  afterAll(() => shop.db.close().finally(() => relay.close()));

  describe('round trips, once statements are prepared', () => {
    const siblings = () =>
      shop.Author.objects.prefetchRelated('books').prefetchRelated('prizes').prefetchRelated('tags');
    let ann: Awaited<ReturnType<ReturnType<typeof first>['get']>>;
    beforeAll(async () => {
      ann = await first().get();
    });

    test.each<[string, number, () => Promise<unknown>]>([
      ['get', 1, () => shop.Author.objects.get({ id: 1 })],
      ['three sibling prefetches', 2, () => siblings().all()],
      ['three sibling prefetches of one row', 2, () => siblings().get({ id: 1 })],
      ['paginate', 1, () => shop.Author.objects.paginate({ size: 1 })],
      ['create, with only an afterCommit receiver', 1, () => shop.Event.objects.create({})],
      ['a transaction of two updates', 3, () => shop.db.transaction(() => addOne().then(addOne))],
      ['getOrCreate that creates', 2, () => shop.Author.objects.getOrCreate({ name: `new ${++serial}` })],
      [
        'updateOrCreate that updates',
        3,
        () => shop.Author.objects.updateOrCreate({ name: 'Bo' }, { score: ++serial }),
      ],
      [
        'create with 20 children',
        3,
        () =>
          shop.Author.objects.create({
            name: `new ${++serial}`,
            books: Array.from({ length: 20 }, () => ({})),
          }),
      ],
      [
        'many-to-many set of 10',
        4,
        () =>
          ann.tags.set(Array.from({ length: 10 }, (_, at) => at + 1 + 5 * (serial % 2))).then(() => serial++),
      ],
    ])('%s: at most %i', async (_, most, operation) => {
      await operation();
      await operation();
      const before = relay.trips;
      await operation();
      expect(relay.trips - before).toBeGreaterThan(0);
      expect(relay.trips - before).toBeLessThanOrEqual(most);
    });
  });

  test('a statement does not run if the BEGIN before it fails', async () => {
    const { score } = await first().get();
    relay.rewrite = (text) => text.replace('begin', 'bogin');
    const error = await rejection(shop.db.transaction(addOne));
    relay.rewrite = undefined;
    expect(error).toMatchObject({ name: 'DatabaseError', code: '42601' });
    expect((await first().get()).score).toBe(score);
  });

  test('a sibling does not run after one that failed', async () => {
    await shop.db.raw('create sequence witness');
    const error = await rejection(
      shop.Author.objects
        .prefetchRelated('books', (books) => books.filter(sql`(select 1 / (count(*) - 40) from tags) = 1`))
        .prefetchRelated('prizes', (prizes) => prizes.filter(sql`(select nextval('witness')) > 0`))
        .all(),
    );
    expect(error).toBeInstanceOf(DatabaseError);
    expect(await shop.db.raw("select nextval('witness')")).toEqual([{ nextval: '1' }]);
  });

  test('statements that share a trip outlive a change to their columns', async () => {
    const page = async () => (await first().paginate({ size: 5 })).items.map(({ name }) => name);
    const rename = () => shop.db.transaction(async () => (await first().get()).name);
    await Promise.all([page(), rename()]);
    await shop.db.raw('alter table authors alter name type varchar(50)');
    expect(await page()).toEqual(['Ann']);
    expect(await rename()).toBe('Ann');
  });

  if (timeouts.queryMs) {
    test('each statement of a trip has queryMs to itself', async () => {
      const slow = (seconds: number) =>
        first().filter(sql`(select pg_sleep(${seconds})) is not null`).paginate({ size: 1 });
      expect((await slow(0.55)).total).toBe(1);
      await expect(slow(1.2)).rejects.toMatchObject({
        code: '57014',
        message: expect.stringContaining('queryMs'),
      });
    });
  }
});
