import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { ConnectionError, count, createDatabase, DatabaseError, defineModel, field, sql } from 'modelsmith';
import { mysqlBackends } from '../../../../test/support/backends.js';
import { eventually } from '../../../../test/support/eventually.js';
import { rejection } from '../../../../test/support/rejection.js';

describe.each(mysqlBackends)('$name', (backend) => {
  afterAll(() => Promise.all([db.close(), other.close()]));
  const url = backend.url();
  const [db, other] = [createDatabase(url, { pool: { max: 1 } }), createDatabase(url)];
  const Note = defineModel('Note', {
    database: db,
    fields: { id: field.id(), body: field.text(), stars: field.integer({ default: 0 }) },
  });
  const Starred = defineModel('Starred', {
    database: db,
    table: 'starred',
    view: true,
    fields: { id: field.id() },
  });
  const counter = async (name) => Number((await db.raw(`show session status like '${name}'`))[0].Value);

  beforeAll(async () => {
    await db.createTables();
    await Note.objects.bulkCreate([{ body: 'a', stars: 1 }, { body: 'b' }]);
    await db.raw('create view starred as select id from notes where stars > 0');
  });

  test('a statement is prepared once, and lists of about one length share theirs', async () => {
    const ask = (length) =>
      Note.objects
        .filter({ id__in: Array.from({ length }, (_, at) => at + 1), body__ne: `${length}` })
        .count();
    await ask(33);
    const before = await counter('Com_stmt_prepare');
    for (let length = 34; length <= 64; length++) expect(await ask(length)).toBe(2);
    expect(await counter('Com_stmt_prepare')).toBe(before);
  });

  test('statements that never recur do not pile up on the server', async () => {
    for (let at = 0; at < 400; at++) await Note.objects.filter(sql.raw(`id <> ${at}`)).exists();
    expect((await counter('Com_stmt_prepare')) - (await counter('Com_stmt_close'))).toBeLessThanOrEqual(250);
  });

  test('an aggregate over a view can be asked again and again, and an ungrouped column is always an error', async () => {
    for (let round = 0; round < 4; round++) {
      expect(await Starred.objects.aggregate({ n: count('id') })).toEqual({ n: 1 });
      expect(await db.raw('select max(id) as id from starred where id > ?', [0])).toEqual([{ id: 1 }]);
      await expect(Note.objects.aggregate({ n: count(), id2: sql`id` })).rejects.toMatchObject({
        code: '42803',
      });
    }
  });

  test('a connection that the server has ended is replaced, with its settings', async () => {
    const [{ id }] = await db.raw('select connection_id() as id');
    await other.raw(`kill ${id}`);
    const [row] = await eventually(() =>
      db.raw('select connection_id() as id, @@time_zone as zone, @@sql_mode as mode'),
    );
    expect(row).toEqual({
      id: expect.not.stringMatching(`^${id}$`),
      zone: '+00:00',
      mode: expect.stringContaining('STRICT_ALL_TABLES'),
    });
  });

  test('a statement that is too slow is cancelled, and its connection serves on', async () => {
    const hasty = createDatabase(url, { pool: { max: 1 }, timeouts: { queryMs: 300 } });
    const id = () => hasty.raw('select connection_id()');
    try {
      const before = await id();
      await db.transaction(async () => {
        await Note.objects.forUpdate().all();
        await expect(hasty.raw('update notes set stars = 9')).rejects.toMatchObject({ code: '57014' });
      });
      expect(await id()).toEqual(before);
      expect(await Note.objects.filter({ stars: 9 }).count()).toBe(0);
    } finally {
      await hasty.close();
    }
  });

  test('a value that outgrows a packet is an error, and does not end the transaction by ending its connection', async () => {
    const [{ limit }] = await db.raw('select @@max_allowed_packet as "limit"');
    const error = await rejection(Note.objects.create({ body: 'x'.repeat(Number(limit) + 1) }));
    expect(error).toBeInstanceOf(DatabaseError);
    expect(error.message).toContain('max_allowed_packet');
    expect(await Note.objects.count()).toBe(2);
  });

  test.each([
    [
      'a wrong password',
      (text) => text.replace(/:[^:@]*@/, ':hunter2@'),
      /connection to the database failed|encrypted login/,
    ],
    ['no database', (text) => text.replace(/\/\w+$/, ''), /names no database/],
    ['an unknown parameter', (text) => `${text}?password=hunter2`, /unknown parameter/],
    ['an unknown sslmode', (text) => `${text}?sslmode=prefer`, /sslmode must be one of/],
  ])('a URL with %s is an error that repeats no password', async (_, change, message) => {
    const error = await rejection(
      (async () => {
        const wrong = createDatabase(change(url));
        await wrong.raw('select 1').finally(() => wrong.close());
      })(),
    );
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toMatch(/hunter2|test-password/);
  });
});
