import { inspect } from 'node:util';
import { afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  CommitUnknownError,
  ConnectionError,
  createDatabase,
  DatabaseError,
  TransactionError,
} from 'modelsmith';
import { pglite, postgres } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';
import { type Relay, startRelay } from '../../../../test/support/tcp-relay.js';

type Database = ReturnType<typeof createDatabase>;

const url = postgres.url();
const admin = postgres.open();
const opened: { close(): Promise<void> }[] = [];

function open(address: string, options?: Parameters<typeof createDatabase>[1]): Database {
  const db = createDatabase(address, options);
  opened.push(db);
  return db;
}

async function relayed(): Promise<Relay> {
  const relay = await startRelay(url);
  opened.push(relay);
  return relay;
}

async function terminateOwnConnection(db: Database): Promise<void> {
  const [row] = await db.raw('select pg_backend_pid() as pid');
  await admin.raw('select pg_terminate_backend($1, 10000)', [row?.pid]);
}

beforeAll(() => open(url).raw('create table items (id integer primary key, count integer)'));
beforeEach(() => open(url).raw('delete from items'));
afterEach(async () => {
  for (const each of opened.splice(0).reverse()) await each.close();
});

describe('createDatabase', () => {
  test.each([
    [undefined, /missing/],
    ['', /missing/],
    ['oracle://ann:hunter2@127.0.0.1/app', /known form/],
    ['pglite:memroy', /known form/],
    ['pglite:', /known form/],
    ['postgres://ann:hunter2/x@127.0.0.1/app', /Percent-encode/],
    ['postgres://ann:hunter2?x@127.0.0.1/app', /Percent-encode/],
    ['postgres://ann:a@hunter2/x@127.0.0.1/app', /Percent-encode/],
    ['postgres://ann:hunter2@127.0.0.1:99999/app', /port/],
  ])('refuses the URL %p without repeating it', async (address, message) => {
    const error = await rejection((async () => createDatabase(address))());
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(message);
    expect(inspect(error)).not.toContain('hunter2');
  });

  test.each([
    [{ pool: { max: 0 } }, /pool.max/],
    [{ timeouts: { queryMs: Number.POSITIVE_INFINITY } }, /timeouts.queryMs/],
    [{ replica: [] }, /"replica"/],
    [{ replicas: ['nonsense'] }, /known form/],
  ])('refuses the options %j', (options, message) => {
    expect(() => createDatabase(url, options as object)).toThrow(message);
  });
});

describe('connecting', () => {
  test('a server that is not there', async () => {
    const relay = await relayed();
    await relay.close();
    const db = open(relay.url);
    for (const attempt of [() => db.raw('select 1'), () => db.transaction(() => 1)]) {
      const error = await rejection(attempt());
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toContain('ECONNREFUSED');
      expect(inspect(error)).not.toContain(new URL(url).password);
    }
  });

  test('a wrong password', async () => {
    const wrong = Object.assign(new URL(url), { password: 'hunter2' });
    const error = await rejection(open(wrong.href).raw('select 1'));
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toContain('password authentication failed');
    expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('hunter2');
  });

  test('a database that does not exist', async () => {
    await expect(open(`${url}_not`).raw('select 1')).rejects.toThrow(ConnectionError);
  });

  test('a server that says nothing, and later answers', async () => {
    const relay = await relayed();
    relay.onSend = () => 'swallow';
    const db = open(relay.url, { timeouts: { connectMs: 500 } });
    await expect(db.raw('select 1')).rejects.toThrow(ConnectionError);
    relay.onSend = () => 'pass';
    expect(await eventually(() => db.raw('select 1 as one'))).toEqual([{ one: 1 }]);
  });

  test("a server's own settings do not change values", async () => {
    const db = open(url);
    const name = new URL(url).pathname.slice(1);
    const settings = ["datestyle = 'SQL, DMY'", "timezone = 'Pacific/Chatham'", 'extra_float_digits = -3'];
    for (const setting of settings) await admin.raw(`alter database ${name} set ${setting}`);
    const rows = await db.raw(
      'select $1::timestamptz as at, $1::timestamptz::date as day, $2::float8 as sum',
      [new Date('2024-03-10T23:00:00Z'), 0.1 + 0.2],
    );
    await admin.raw(`alter database ${name} reset all`);
    expect(rows).toEqual([{ at: new Date('2024-03-10T23:00:00Z'), day: '2024-03-10', sum: 0.1 + 0.2 }]);
  });
});

describe.each([postgres, pglite])('the limits of $name', (backend) => {
  const db = backend.open({ pool: { max: 1 }, timeouts: { poolMs: 1000 } });

  test('an exhausted pool is an error, and works afterwards', async () => {
    const [begun, done] = [gate(), gate()];
    const holder = db.transaction(() => {
      begun.open();
      return done.opened;
    });
    await begun.opened;
    const errors = await Promise.all([rejection(db.raw('select 1')), rejection(db.transaction(() => 1))]);
    done.open();
    await holder;
    expect(errors).toEqual([expect.any(ConnectionError), expect.any(ConnectionError)]);
    expect(errors[0].message).toContain('timeouts.poolMs');
    expect(await db.raw('select 1 as one')).toEqual([{ one: 1 }]);
  });

  test('endless recursion is an error', async () => {
    await db.raw(
      "create function endless() returns integer language plpgsql as 'begin return endless(); end'",
    );
    await expect(db.raw('select endless()')).rejects.toMatchObject({ code: '54001' });
    expect(await db.raw('select 1 as one')).toEqual([{ one: 1 }]);
  });

  // Last, since PGlite does not survive it.
  test('a value too deep to parse is an error, never an empty result', async () => {
    const deep = db.raw('select $1::jsonb', ['['.repeat(1e6) + ']'.repeat(1e6)]);
    await expect(deep).rejects.toThrow(backend === pglite ? /PGlite has crashed/ : /stack depth/);
    const next = await db.raw('select 1 as one').catch((error) => error);
    expect(next).toEqual(backend === pglite ? expect.any(ConnectionError) : [{ one: 1 }]);
  });
});

describe('a statement that takes too long', () => {
  test('is cancelled, inside a transaction too', async () => {
    const db = open(url, { timeouts: { queryMs: 700 } });
    await eventually(() => db.raw('select 1'));
    const sleep = (): Promise<Error> => rejection(db.raw('select pg_sleep(60)'));
    const [error, swallowed] = await Promise.all([sleep(), rejection(db.transaction(sleep))]);
    expect(error).toBeInstanceOf(DatabaseError);
    expect(error).toMatchObject({ code: '57014', message: expect.stringContaining('timeouts.queryMs') });
    expect(swallowed).toBeInstanceOf(TransactionError);
  });
});

describe('a connection that ends', () => {
  test('in the middle of a transaction: it rejects, nothing stays, and the next query works', async () => {
    const db = open(url, { pool: { max: 1 } });
    const work = db.transaction(async () => {
      await db.raw('insert into items values (1)');
      await db.transaction(() =>
        terminateOwnConnection(db).then(() => db.raw('insert into items values (2)')),
      );
    });
    await expect(work).rejects.toThrow(ConnectionError);
    expect(await db.raw('select * from items')).toEqual([]);
  });

  test('before COMMIT is sent: the transaction is known to have failed', async () => {
    const db = open(url);
    const work = db.transaction(async () => {
      await db.raw('insert into items values (1)');
      await terminateOwnConnection(db);
      await admin.raw('select pg_sleep(0.1)');
    });
    expect(await rejection(work)).toMatchObject({ name: 'ConnectionError' });
    expect(await db.raw('select * from items')).toEqual([]);
  });

  test('during COMMIT: the outcome is unknown, and nothing is retried or called', async () => {
    const relay = await relayed();
    relay.onSend = (text) => (text.includes('commit') ? 'cut' : 'pass');
    const db = open(relay.url);
    const calls: string[] = [];
    const work = async (): Promise<void> => {
      calls.push('work');
      db.onCommit(() => calls.push('committed'));
      await db.raw('insert into items values (1)');
    };
    await expect(db.transaction(work, { retries: 3 })).rejects.toThrow(CommitUnknownError);
    expect(calls).toEqual(['work']);
    await eventually(async () => expect(await db.raw('select id from items')).toEqual([{ id: 1 }]));
  });

  test('at BEGIN: another connection takes its place', async () => {
    const relay = await relayed();
    let begins = 0;
    relay.onSend = (text) => (text.includes('begin') && ++begins === 1 ? 'cut' : 'pass');
    expect(await open(relay.url).transaction(() => 'done')).toBe('done');
    expect(begins).toBe(2);
  });
});

describe('real conflicts are retried', () => {
  beforeEach(() => open(url).raw('insert into items values (1, 0), (2, 0)'));

  test('serialization failures', async () => {
    const db = open(url);
    const increment = async (): Promise<void> => {
      const [row] = await db.raw<{ count: number }>('select count from items where id = 1');
      await db.raw('update items set count = $1 where id = 1', [(row?.count ?? 0) + 1]);
    };
    await Promise.all(
      Array.from({ length: 10 }, () => db.transaction(increment, { isolation: 'serializable', retries: 20 })),
    );
    expect(await db.raw('select count from items where id = 1')).toEqual([{ count: 10 }]);
  });

  test('deadlocks', async () => {
    const db = open(`${url}?deadlock_timeout=20`);
    const locked = [gate(), gate()];
    let attempts = 0;
    const both = async (first: number): Promise<void> => {
      attempts++;
      await db.raw('update items set count = count + 1 where id = $1', [first]);
      locked[first - 1]?.open();
      await Promise.all(locked.map((each) => each.opened));
      await db.raw('update items set count = count + 1 where id = $1', [3 - first]);
    };
    await Promise.all([1, 2].map((first) => db.transaction(() => both(first), { retries: 5 })));
    expect(attempts).toBeGreaterThan(2);
    expect(await db.raw('select count from items')).toEqual([{ count: 2 }, { count: 2 }]);
  });
});
