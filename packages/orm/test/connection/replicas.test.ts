import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createDatabase, DatabaseError, defineModel, field, sql } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';
import { startRelay } from '../../../../test/support/tcp-relay.js';

// Separate databases stand in for replicas, so each answer tells where it came from.
const urls = { primary: postgres.url(), near: postgres.url(), far: postgres.url() };
const [near, far] = await Promise.all([startRelay(urls.near), startRelay(urls.far)]);
const db = createDatabase(urls.primary, { replicas: [near.url, far.url] });
const Place = defineModel('Place', { database: db, fields: { name: field.text({ primaryKey: true }) } });

async function answering(): Promise<string[]> {
  const names = new Set<string>();
  for (let read = 0; read < 2; read++) names.add((await Place.objects.replica().get()).name);
  for (let read = 0; read < 2; read++) {
    for await (const { name } of Place.objects.replica().iterate()) names.add(name);
  }
  return [...names].sort();
}

beforeAll(async () => {
  for (const [name, url] of Object.entries(urls)) {
    const each = createDatabase(url);
    await each.raw(`create table places as select '${name}' as name`).finally(() => each.close());
  }
});

afterAll(() => db.close().then(() => Promise.all([near.close(), far.close()])));

test('.replica() reads take turns, and all else goes to the primary', async () => {
  expect(await answering()).toEqual(['far', 'near']);
  expect(await db.transaction(answering)).toEqual(['primary']);
  expect((await Place.objects.get()).name).toBe('primary');
  expect(await Place.objects.replica().filter({ name: 'near' }).delete()).toBe(0);
});

test("a query's own fault does not count against the replica", async () => {
  await expect(Place.objects.replica().filter(sql`nonsense`).all()).rejects.toThrow(DatabaseError);
  expect(await answering()).toEqual(['far', 'near']);
});

test('reads pass over replicas that do not answer, and return to one that is back', async () => {
  near.onSend = () => 'cut';
  expect(await answering()).toEqual(['far']);
  await far.close();
  expect(await answering()).toEqual(['primary']);
  near.onSend = () => 'pass';
  await eventually(async () => expect(await answering()).toEqual(['near']));
});
