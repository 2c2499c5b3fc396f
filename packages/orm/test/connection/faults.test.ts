import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CommitUnknownError, ConnectionError, createDatabase } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';

const WORKERS = 50;
const ACCOUNTS = 40;
const ENOUGH = { acknowledged: 500, failed: 30 };

const url = postgres.url();

test('transfers stay whole while their connections are terminated at random', async () => {
  const db = createDatabase(`${url}?application_name=worker`, { pool: { max: 8 }, timeouts: { poolMs: 0 } });
  const admin = createDatabase(url);
  await admin.raw(`
    create table accounts as select id, 1000 as balance from generate_series(1, ${ACCOUNTS}) id;
    create table transfers (id integer primary key, source integer, target integer, amount integer)`);
  const total = async (): Promise<unknown> => (await admin.raw('select sum(balance) from accounts'))[0]?.sum;

  const account = fc.integer({ min: 1, max: ACCOUNTS });
  const plans = fc.sample(fc.tuple(account, account, fc.integer({ min: 1, max: 50 })), {
    seed: 3,
    numRuns: 997,
  });
  const outcomes = { acknowledged: [] as number[], failed: [] as number[], unexpected: [] as unknown[] };
  const announced: number[] = [];
  const totals = new Set<unknown>();
  let started = 0;
  const busy = (): boolean =>
    started < 20_000 &&
    (outcomes.acknowledged.length < ENOUGH.acknowledged || outcomes.failed.length < ENOUGH.failed);

  async function transfer(id: number): Promise<void> {
    const [source, target, amount] = plans[id % plans.length] ?? [];
    await db.raw('select from accounts where id = any($1) order by id for update', [[source, target]]);
    await db.raw('update accounts set balance = balance - $2 where id = $1', [source, amount]);
    await db.transaction(() =>
      db.raw('update accounts set balance = balance + $2 where id = $1', [target, amount]),
    );
    await db.raw('insert into transfers values ($1, $2, $3, $4)', [id, source, target, amount]);
    db.onCommit(() => announced.push(id));
  }

  async function worker(): Promise<void> {
    while (busy()) {
      const id = ++started;
      try {
        await db.transaction(() => transfer(id), { retries: 3 });
        outcomes.acknowledged.push(id);
      } catch (error) {
        if (error instanceof ConnectionError) outcomes.failed.push(id);
        else if (!(error instanceof CommitUnknownError)) outcomes.unexpected.push(error);
      }
    }
  }

  async function terminator(): Promise<void> {
    while (busy()) {
      await admin.raw(`
        select pg_terminate_backend(pid) from (
          select pid from pg_stat_activity
          where datname = current_database() and application_name = 'worker' order by random() limit 1
        ) victim`);
      totals.add(await total());
      await sleep(25);
    }
  }

  try {
    await Promise.all([terminator(), ...Array.from({ length: WORKERS }, worker)]);
    expect(outcomes.unexpected).toEqual([]);
    expect(outcomes.acknowledged.length).toBeGreaterThanOrEqual(ENOUGH.acknowledged);
    expect(outcomes.failed.length).toBeGreaterThanOrEqual(ENOUGH.failed);
    expect([...totals.add(await total())]).toEqual([String(ACCOUNTS * 1000)]);

    const rows = await eventually(() => db.raw<{ id: number }>('select id from transfers'));
    const stored = new Set(rows.map(({ id }) => id));
    expect(outcomes.acknowledged.filter((id) => !stored.has(id))).toEqual([]);
    expect(outcomes.failed.filter((id) => stored.has(id))).toEqual([]);
    expect(announced.sort()).toEqual(outcomes.acknowledged.sort());
    const unexplained = await admin.raw(`
      select id from accounts a where balance <> 1000
        + (select coalesce(sum(amount), 0) from transfers where target = a.id)
        - (select coalesce(sum(amount), 0) from transfers where source = a.id)`);
    expect(unexplained).toEqual([]);
  } finally {
    await Promise.all([db.close(), admin.close()]);
  }
});
