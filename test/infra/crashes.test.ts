import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from '@jest/globals';
import { CommitUnknownError, ConnectionError, createDatabase, defineModel, F, field } from 'modelsmith';
import { eventually } from '../support/eventually.js';
import { startPrimary } from './servers.js';

const WRITERS = 50;
const ACCOUNTS = 100;
const OPENING_BALANCE = 1000;

const server = await startPrimary();
afterAll(() => server.remove());

test.each([
  ['merged_and_prepared', {}],
  ['single_and_unprepared', { batchReads: false, prepare: false }],
])(
  'no acknowledged transfer is lost while backends and the server are killed: %s',
  async (schema, options) => {
    const db = createDatabase(`${server.url}?application_name=bank`, { pool: { max: 20 }, ...options });
    const admin = createDatabase(server.url, { pool: { max: 1 } });
    const { id, integer } = field;
    const Account = defineModel('Account', {
      database: db,
      schema,
      fields: { id: id(), balance: integer() },
    });
    const Transfer = defineModel('Transfer', {
      database: db,
      schema,
      fields: { id: integer({ primaryKey: true }), source: integer(), target: integer(), amount: integer() },
    });
    await db.createTables();
    await Account.objects.bulkCreate(Array.from({ length: ACCOUNTS }, () => ({ balance: OPENING_BALANCE })));

    const [acknowledged, refused, unexpected] = [[] as number[], [] as number[], [] as unknown[]];
    let [serial, running] = [0, true];

    async function transfer(id: number): Promise<void> {
      // The lower account is always locked first, so no two transfers deadlock.
      const source = 1 + (id % (ACCOUNTS - 7));
      const [target, amount] = [source + 1 + (id % 7), (id % 19) - 9];
      await db.transaction(async () => {
        await Account.objects.filter({ id: source }).update({ balance: F('balance').sub(amount) });
        await db.transaction(() => Transfer.objects.create({ id, source, target, amount }));
        const account = await Account.objects.forUpdate().get({ id: target });
        await account.update({ balance: account.balance + amount });
      });
    }

    async function write(): Promise<void> {
      while (running) {
        const id = ++serial;
        try {
          await transfer(id);
          acknowledged.push(id);
          // A read that merges with other writers' must still see the caller's own commit.
          await Transfer.objects.get({ id });
        } catch (error) {
          if (error instanceof CommitUnknownError) continue;
          if (!(error instanceof ConnectionError)) unexpected.push(error);
          else if (!acknowledged.includes(id)) refused.push(id);
          await sleep(50);
        }
      }
    }

    const progress = (): Promise<void> => {
      const goal = acknowledged.length + 50;
      return eventually(async () => expect(acknowledged.length).toBeGreaterThan(goal));
    };
    const backends = "from pg_stat_activity where application_name = 'bank'";
    const endBackends = () => admin.raw(`select pg_terminate_backend(pid) ${backends} and random() < 0.5`);
    // The server answers this by ending every session and replaying its log.
    const killBackend = async () => {
      const [victim] = await admin.raw<{ pid: number }>(`select pid ${backends} limit 1`);
      process.kill(Number(victim?.pid), 'SIGKILL');
      await eventually(async () =>
        expect(await admin.raw(`select ${backends} and pid = $1`, [victim?.pid])).toEqual([]),
      );
    };
    const killServer = () => server.stop().then(() => server.start());

    const writers = Array.from({ length: WRITERS }, write);
    try {
      for (const harm of [endBackends, killServer, endBackends, killBackend, endBackends, killServer]) {
        await progress();
        await eventually<unknown>(harm);
      }
      await progress();
    } finally {
      running = false;
      await Promise.all([...writers, admin.close()]);
    }

    const [transfers, accounts] = await Promise.all([Transfer.objects.all(), Account.objects.all()]).finally(
      () => db.close(),
    );
    const stored = new Set(transfers.map(({ id }) => id));
    expect(unexpected).toEqual([]);
    expect(acknowledged.filter((id) => !stored.has(id))).toEqual([]);
    expect(refused.length).toBeGreaterThan(0);
    expect(refused.filter((id) => stored.has(id))).toEqual([]);
    expect(accounts.reduce((sum, { balance }) => sum + balance, 0)).toBe(ACCOUNTS * OPENING_BALANCE);
    for (const { id, balance } of accounts) {
      const moves = transfers.map(({ source, target, amount }) =>
        id === target ? amount : id === source ? -amount : 0,
      );
      expect(balance).toBe(moves.reduce((sum, move) => sum + move, OPENING_BALANCE));
    }
  },
  240_000,
);
