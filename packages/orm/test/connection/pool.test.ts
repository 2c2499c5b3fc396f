import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, expect, test } from '@jest/globals';
import { createDatabase, defineModel, field } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';
import { startRelay } from '../../../../test/support/tcp-relay.js';

const url = postgres.url();
const opened: { close(): Promise<void> }[] = [];

function open(options?: Parameters<typeof createDatabase>[1], address = url) {
  const db = createDatabase(address, options);
  opened.push(db);
  return {
    db,
    Item: defineModel('Item', { database: db, fields: { id: field.id(), count: field.integer() } }),
  };
}

const times = <T>(count: number, step: () => Promise<T>): Promise<T[]> =>
  Promise.all(Array.from({ length: count }, step));

beforeAll(async () => {
  const { db, Item } = open();
  await db.createTables();
  await Item.objects.bulkCreate([{ count: 0 }, { count: 0 }]);
});
afterEach(async () => {
  for (const each of opened.splice(0).reverse()) await each.close();
});

test.each([true, false])(
  'a statement that waits for a lock holds up no other (batchReads: %s)',
  async (batchReads) => {
    const [{ db, Item }, holder] = [open({ pool: { max: 3 }, batchReads }), open()];
    const update = (id: number) => Item.objects.filter({ id }).update({ count: 1 });
    const others = () =>
      times(20, () =>
        Promise.all([
          Item.objects.get({ id: 1 }).then(({ id }) => id),
          Item.objects.paginate({ size: 1 }).then(({ total }) => total),
          db.transaction(() => update(2)),
          update(2),
        ]),
      );
    await others();
    let blocked: Promise<number[]> | undefined;
    await holder.db.transaction(async () => {
      await holder.Item.objects.forUpdate().get({ id: 1 });
      blocked = Promise.all([update(1), db.transaction(() => update(1))]);
      expect(await others()).toEqual(Array(20).fill([1, 2, 1, 1]));
    });
    expect(await blocked).toEqual([1, 1]);
  },
);

test('queryMs does not count the wait for a connection', async () => {
  const { db } = open({ pool: { max: 1 }, timeouts: { queryMs: 500 } });
  const [, rows] = await Promise.all([
    db.transaction(() => sleep(900)),
    sleep(50).then(() => db.raw('select 1 as one')),
  ]);
  expect(rows).toEqual([{ one: 1 }]);
});

test('poolMs does not count the time to connect', async () => {
  expect(await open({ timeouts: { poolMs: 1 } }).db.raw('select 1 as one')).toEqual([{ one: 1 }]);
});

test('a cancel hits only the statement that ran too long', async () => {
  const { db } = open({ pool: { max: 1 }, timeouts: { queryMs: 400 } });
  const nap = (seconds: number) =>
    db.raw('select pg_sleep($1)', [seconds]).then(
      () => 'done',
      (error) => error.code,
    );
  expect(await Promise.all([nap(30), nap(0.05), nap(30), nap(0.05)])).toEqual([
    '57014',
    'done',
    '57014',
    'done',
  ]);
});

test('a server that goes silent is given up', async () => {
  const relay = await startRelay(url);
  opened.push(relay);
  const { db } = open({ timeouts: { queryMs: 300 } }, `${relay.url}?cancel_timeout=0.2`);
  await eventually(() => db.raw('select 1'));
  relay.onSend = () => 'swallow';
  await expect(db.raw('select 1')).rejects.toThrow(/No answer came/);
});

test('a connection that ended while the process was frozen is not used', async () => {
  const { db, Item } = open({ pool: { max: 1 } });
  await db.raw('set idle_session_timeout = 50');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  expect(await Item.objects.filter({ id: 2 }).update({ count: 2 })).toBe(1);
});

test('a role with fewer connections than the pool is served through those', async () => {
  const role = `sparing_${process.pid}`;
  const admin = open().db;
  await admin.raw(`create role ${role} login password 'x' connection limit 1`);
  const { db } = open({}, Object.assign(new URL(url), { username: role, password: 'x' }).href);
  try {
    expect(await times(12, () => db.raw('select pg_sleep(0.01)'))).toHaveLength(12);
  } finally {
    await db.close();
    await admin.raw(`drop role ${role}`);
  }
});

test('close() ends an attempt to connect', async () => {
  const relay = await startRelay(url);
  opened.push(relay);
  const checking = gate();
  relay.onSend = () => 'swallow';
  const { db, Item } = open({ replicas: [relay.url], timeouts: { connectMs: 600 } });
  await Item.objects.replica().count();
  await sleep(1100);
  relay.onSend = () => {
    checking.open();
    return 'swallow';
  };
  await Promise.all([Item.objects.replica().count(), checking.opened]);
  const timers = (): number => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
  const whileConnecting = timers();
  await db.close();
  // One for the login, and one for the greeting that follows it.
  expect(timers()).toBeLessThanOrEqual(whileConnecting - 2);
});

test.each([
  'rollback; begin',
  'select 1; commit; begin',
  '/* */ abort and chain',
  "select 1; prepare transaction 'x'",
])('the raw SQL %j cannot end its transaction', async (text) => {
  const { db, Item } = open();
  const work = db.transaction(async () => {
    await Item.objects.create({ count: 9 });
    await db.raw(text);
  });
  expect(await rejection(work)).toMatchObject({ name: 'TransactionError' });
  expect(await Item.objects.count()).toBe(2);
});
