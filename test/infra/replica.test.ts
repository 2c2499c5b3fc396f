import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createDatabase, defineModel, field } from 'modelsmith';
import { eventually } from '../support/eventually.js';
import { startPrimary, startReplica } from './servers.js';

const primary = await startPrimary();
const replica = await startReplica(primary);
const db = createDatabase(primary.url, { replicas: [replica.url] });
const standby = createDatabase(replica.url);

const Note = defineModel('Note', { database: db, fields: { id: field.id(), text: field.text() } });
const texts = async (): Promise<string[]> => (await Note.objects.replica().all()).map(({ text }) => text);

async function iterated(): Promise<string[]> {
  const seen: string[] = [];
  for await (const { text } of Note.objects.replica().iterate()) seen.push(text);
  return seen;
}

/** Lets the replica fall behind, so that every answer shows which server gave it. */
async function diverge(): Promise<void> {
  await eventually(() => standby.raw('select pg_wal_replay_resume()'));
  await Note.objects.update({ text: 'replica' }, { all: true });
  await eventually(async () =>
    expect(await standby.raw('select text from notes')).toEqual([{ text: 'replica' }]),
  );
  await standby.raw('select pg_wal_replay_pause()');
  await eventually(async () =>
    expect(await standby.raw('select pg_get_wal_replay_pause_state() as state')).toEqual([
      { state: 'paused' },
    ]),
  );
  await Note.objects.update({ text: 'primary' }, { all: true });
}

beforeAll(async () => {
  await db.createTables();
  await Note.objects.create({ text: 'first' });
});

afterAll(async () => {
  await Promise.all([db.close(), standby.close()]);
  await Promise.all([replica.remove(), primary.remove()]);
});

test('only .replica() reads go to the replica, and never inside a transaction', async () => {
  await diverge();
  expect([await texts(), await iterated()]).toEqual([['replica'], ['replica']]);
  expect(await Note.objects.replica().filter({ text: 'replica' }).count()).toBe(1);
  expect((await Note.objects.get()).text).toBe('primary');
  expect(await db.raw('select text from notes')).toEqual([{ text: 'primary' }]);
  expect([await db.transaction(texts), await db.transaction(iterated)]).toEqual([['primary'], ['primary']]);
});

test('writes go to the primary, also those of what was read from the replica', async () => {
  await diverge();
  const note = await Note.objects.replica().get();
  await note.update({ text: 'saved' });
  expect(await Note.objects.replica().filter({ text: 'saved' }).update({ text: 'updated' })).toBe(1);
  expect([(await Note.objects.get()).text, await texts()]).toEqual(['updated', ['replica']]);
});

test('reads go to the primary while the replica is down, and return when it is back', async () => {
  await diverge();
  await replica.stop();
  expect(await Promise.all(Array.from({ length: 20 }, texts))).toEqual(Array(20).fill(['primary']));
  expect(await iterated()).toEqual(['primary']);

  await replica.start();
  await diverge();
  await eventually(async () => expect(await texts()).toEqual(['replica']));
});

test('the replica still answers while the primary is down, and the primary does after a restart', async () => {
  await diverge();
  await primary.stop();
  await expect(Note.objects.count()).rejects.toMatchObject({ name: 'ConnectionError' });
  expect(await texts()).toEqual(['replica']);
  await primary.start();
  expect((await eventually(() => Note.objects.get())).text).toBe('primary');
});
