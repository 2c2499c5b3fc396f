import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createDatabase, defineModel, field, UniqueViolationError } from 'modelsmith';
import { startPgBouncer, startPrimary } from './servers.js';

const primary = await startPrimary();
const pooler = await startPgBouncer(primary);
const db = createDatabase(pooler.url, { prepare: false, pool: { max: 20 }, timeouts: { queryMs: 30_000 } });

const Entry = defineModel('Entry', {
  database: db,
  fields: { id: field.id(), slot: field.integer({ unique: true }), at: field.dateTime(), body: field.json() },
});
const at = new Date('2024-03-10T01:02:03.456Z');

beforeAll(() => db.createTables());

afterAll(async () => {
  await db.close();
  await pooler.remove();
  await primary.remove();
});

test('50 parallel reads and transactions all succeed', async () => {
  const slots = Array.from({ length: 50 }, (_, slot) => slot);
  const write = (slot: number): Promise<void> =>
    db.transaction(async () => {
      const values = { slot, at, body: [slot] };
      await Entry.objects.create(values);
      await expect(db.transaction(() => Entry.objects.create(values))).rejects.toThrow(UniqueViolationError);
      for (let again = 0; again < 8; again++) expect(await Entry.objects.get({ slot })).toMatchObject(values);
    });
  const read = async (slot: number): Promise<void> => {
    for (let again = 0; again < 8; again++) {
      expect(await Entry.objects.filter({ slot__in: [slot], at }).count()).toBeLessThan(2);
      expect(await db.raw('select $1::int[] as list', [[slot]])).toEqual([{ list: [slot] }]);
    }
  };
  await Promise.all(slots.flatMap((slot) => [write(slot), read(slot)]));
  expect(await Entry.objects.orderBy('slot').valuesList('slot')).toEqual(slots);
});

test('iterate() keeps its cursor while queries run between its batches', async () => {
  await Entry.objects.bulkCreate(Array.from({ length: 30 }, (_, n) => ({ slot: 100 + n, at, body: n })));
  const bodies: unknown[] = [];
  for await (const entry of Entry.objects
    .filter({ slot__gte: 100 })
    .orderBy('slot')
    .iterate({ batchSize: 4 })) {
    await Promise.all([entry.update({ at: new Date(0) }), Entry.objects.count(), Entry.objects.count()]);
    bodies.push(entry.body);
  }
  expect(bodies).toEqual(Array.from({ length: 30 }, (_, n) => n));
});
