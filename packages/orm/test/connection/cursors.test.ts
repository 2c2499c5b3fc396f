import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { DatabaseError, defineModel, F, field, TransactionError } from 'modelsmith';
import { backends, postgres } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

const IDS = [1, 2, 3, 4, 5, 6, 7];

describe.each([
  ['a pool of 2', postgres, { pool: { max: 2 } }],
  ['a pool of 1', postgres, { pool: { max: 1 } }],
  ['a pool of 1, unprepared', postgres, { pool: { max: 1 }, prepare: false }],
  ...backends.filter((other) => other !== postgres).map((other) => [other.name, other, {}]),
])('iterate() on %s', (_, backend, options) => {
  const db = backend.open(options);
  const Item = defineModel('Item', { database: db, fields: { id: field.id() } });
  const items = (): AsyncIterableIterator<{ id: number }> =>
    Item.objects.orderBy('id').iterate({ batchSize: 2 });

  async function walk(step: () => Promise<unknown>): Promise<number[]> {
    const ids: number[] = [];
    for await (const { id } of items()) {
      ids.push(id);
      await step();
    }
    return ids;
  }

  async function busyStep(): Promise<void> {
    await Item.objects.count();
    await db.transaction(() => Item.objects.count());
    await rejection(db.transaction(() => db.raw('select nothing')));
    for await (const _inner of items()) break;
  }

  async function leftOpen(): Promise<unknown[]> {
    return db.raw(
      backend.pick({
        postgres: `select name from pg_cursors where name <> '' union all
        select query from pg_stat_activity where datname = current_database() and state like 'idle in%'`,
        sqlite: 'select name from sqlite_temp_schema',
        mysql: `select info from information_schema.processlist
        where db = database() and info is not null and id <> connection_id()`,
      }),
    );
  }

  beforeAll(async () => {
    await db.createTables();
    await Item.objects.bulkCreate(IDS.map((id) => ({ id })));
  });

  test('lets queries, transactions and other loops run between its batches', async () => {
    expect(await Promise.all([walk(busyStep), walk(busyStep), walk(busyStep)])).toEqual([IDS, IDS, IDS]);
    expect(await db.transaction(() => walk(busyStep))).toEqual(IDS);
  });

  test("sees its transaction's writes, and not those made in the loop", async () => {
    let next = 8;
    const add = (): Promise<unknown> => Item.objects.create({ id: next++ });
    expect(await db.transaction(() => add().then(() => walk(add)), { rollback: true })).toEqual([...IDS, 8]);
  });

  test('can be advanced from inside a later transaction', async () => {
    const ids: unknown[] = [];
    const iterator = items();
    ids.push((await iterator.next()).value.id);
    await db.transaction(async () => {
      for await (const { id } of iterator) ids.push(id);
    });
    expect(ids).toEqual(IDS);
  });

  test('frees its cursor on break, on an error in the loop and on one in the query', async () => {
    for await (const _item of items()) break;
    await expect(walk(() => Promise.reject(new Error('boom')))).rejects.toThrow('boom');
    const failing = async (): Promise<void> => {
      for await (const _item of Item.objects
        .filter({ id__gt: F('id').div(F('id').sub(5)) })
        .iterate({ batchSize: 2 }));
    };
    await expect(failing()).rejects.toThrow(DatabaseError);
    expect(await leftOpen()).toEqual([]);
  });

  test('does not outlive its transaction', async () => {
    const iterator = items();
    await db.transaction(() => iterator.next());
    await iterator.next();
    await expect(iterator.next()).rejects.toThrow(TransactionError);
  });

  // Last, since it closes the database.
  test('is waited for by close()', async () => {
    let closed: Promise<void> | undefined;
    const ids = await walk(async () => {
      closed ??= db.close();
      await nextTurn();
      await Item.objects.count();
    });
    await closed;
    expect(ids).toEqual(IDS);
  });
});
