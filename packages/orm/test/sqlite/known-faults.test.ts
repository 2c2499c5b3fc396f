// What other ORMs have got wrong on SQLite, each from a public report.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createDatabase, defineModel, field, sql, sum, UniqueViolationError } from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';

const url = sqlite.url();
const [db, other] = [createDatabase(url), createDatabase(url)];
const Price = defineModel('Price', {
  database: db,
  fields: {
    id: field.id(),
    narrow: field.decimal({ precision: 10, scale: 2 }),
    wide: field.decimal({ precision: 30, scale: 2 }),
    free: field.decimal(),
  },
});
const Event = defineModel('Event', {
  database: db,
  fields: {
    id: field.id(),
    at: field.dateTime(),
    seen: field.dateTime({ serverDefault: sql`current_timestamp` }),
  },
});
const User = defineModel('User', {
  database: db,
  fields: { id: field.id(), name: field.text({ unique: true }) },
});
const Listing = defineModel('Listing', {
  database: db,
  fields: { id: field.id(), user: field.foreignKey(User, { onDelete: 'cascade' }) },
});
beforeAll(() => db.createTables());
afterAll(() => Promise.all([db.close(), other.close()]));

async function storePrices(amounts) {
  await Price.objects.delete({ all: true });
  await Price.objects.bulkCreate(amounts.map((amount) => ({ narrow: amount, wide: amount, free: amount })));
}

test.each(['narrow', 'wide', 'free'])('%s decimals are not added as floats', async (name) => {
  await storePrices(Array(5).fill('17.99'));
  expect(await Price.objects.aggregate({ total: sum(name) })).toEqual({ total: '89.95' });
});

test.each(['narrow', 'wide', 'free'])('%s decimals are not sorted as text', async (name) => {
  await storePrices(['0.00', '27.27', '9.99', '-10.00', '-9.00']);
  expect(await Price.objects.orderBy(name).valuesList(name)).toEqual([
    '-10.00',
    '-9.00',
    '0.00',
    '9.99',
    '27.27',
  ]);
});

test('writes, filters and defaults give an instant one form', async () => {
  const at = new Date('2019-01-01T12:00:00Z');
  const { id, seen } = await Event.objects.create({ at });
  expect((await Event.objects.get({ at })).id).toBe(id);
  expect((await Event.objects.get({ seen })).id).toBe(id);
});

test('loading the children of more parents than a statement has parameters', async () => {
  await User.objects.delete({ all: true });
  await db.raw(
    "with recursive n(i) as (select 1 union all select i + 1 from n where i < 40000) insert into users (name) select 'user ' || i from n",
  );
  await db.raw('insert into listings (user_id) select id from users');
  const users = await User.objects.prefetchRelated('listings').all();
  expect(users).toHaveLength(40_000);
  expect(
    users.filter(({ id, listings }) => listings.items.length !== 1 || listings.items[0].userId !== id).length,
  ).toBe(0);
  await User.objects.delete({ all: true });
  expect(await Listing.objects.count()).toBe(0);
});

test('a transaction stays open while its function awaits', async () => {
  await User.objects.bulkCreate([{ name: 'deleted' }, { name: 'taken' }]);
  const work = db.transaction(async () => {
    await User.objects.filter({ name: 'deleted' }).delete();
    await sleep(5);
    await User.objects.create({ name: 'taken' });
  });
  await expect(work).rejects.toThrow(UniqueViolationError);
  expect(await User.objects.filter({ name: 'deleted' }).count()).toBe(1);
});

test('a transaction that reads and then writes waits for another connection, and commits', async () => {
  const [writing, done] = [gate(), gate()];
  const first = other.transaction(async () => {
    await other.raw("insert into users (name) values ('first')");
    writing.open();
    await done.opened;
  });
  await writing.opened;
  const second = db.transaction(async () => {
    const seen = await User.objects.filter({ name: 'first' }).count();
    return User.objects.create({ name: `after ${seen}` });
  });
  // The timer fires only if the wait leaves the event loop running.
  await sleep(30);
  done.open();
  await first;
  expect((await second).name).toBe('after 1');
});
