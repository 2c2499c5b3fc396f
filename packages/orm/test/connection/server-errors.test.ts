import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith';
import { postgresBackends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

describe.each(postgresBackends)('errors from $name', (backend) => {
  const db = backend.open({ pool: { max: 1 } });
  const Tag = defineModel('Tag', { database: db, fields: { slug: field.text({ primaryKey: true }) } });
  const Post = defineModel('Post', {
    database: db,
    fields: {
      id: field.id(),
      tag: field.foreignKey(Tag),
      parent: field.foreignKey('self', { nullable: true }),
    },
  });
  const raise = (code: string, message: string, ...more: unknown[]) =>
    rejection(db.raw('select fail($1, $2, $3::text)', [code, message, more[0] ?? null]));

  beforeAll(async () => {
    await db.createTables();
    await Tag.objects.create({ slug: 'news' });
    await Post.objects.bulkCreate([{ tagId: 'news' }, { tagId: 'news', parentId: 1 }]);
    await db.raw(`create function fail(code text, words text, list text) returns void language plpgsql as $$
      begin raise using errcode = code, message = 'Refused ' || coalesce((list::text[])[2], words) || ' here'; end $$`);
  });

  test.each([
    ['an insert', () => Post.objects.create({ tagId: 'none' }), 'tagId', /does not exist/],
    [
      'an update of the key',
      () => Post.objects.filter({ id: 1 }).update({ tagId: 'none' }),
      'tagId',
      /does not exist/,
    ],
    ['a delete', () => Tag.objects.filter({ slug: 'news' }).delete(), 'tagId', /change onDelete/],
    ['an update of its target', () => db.raw("update tags set slug = 'new'"), 'tagId', /onKeyUpdate/],
    [
      'the same in one table',
      () => db.raw('update posts set id = 9 where id = 1'),
      'parentId',
      /onKeyUpdate/,
    ],
  ])('a foreign key that %s breaks is told apart', async (_, write, name, advice) => {
    expect(await rejection(write())).toMatchObject({
      fields: [name],
      message: expect.stringMatching(advice),
    });
  });

  test.each(['28000', '08006', '57P01', '53300'])(
    "a function's error %s is the statement's",
    async (code) => {
      expect(await raise(code, 'secret')).toMatchObject({
        name: 'DatabaseError',
        code,
        message: `Refused … here (SQLSTATE ${code})`,
      });
    },
  );

  test('a message holds no item of a list, and no part of a long value', async () => {
    expect((await raise('P0001', 'x', ['first', 'a "secret"'])).message).toBe(
      'Refused … here (SQLSTATE P0001)',
    );
    expect((await raise('P0001', 'secret '.repeat(1e5))).message).not.toContain('secret');
  });

  test('a message is one short line', async () => {
    const { message } = await rejection(db.raw(`select '${'x\n'.repeat(1e5)}'::uuid`));
    expect(message).not.toContain('\n');
    expect(message.length).toBeLessThan(2000);
  });

  const withGrants = <T>(grants: string, work: () => Promise<T>): Promise<T> => {
    const role = `limited_${process.pid}`;
    const attempt = async () => {
      await db.raw(`create role ${role}; grant usage on all sequences in schema public to ${role}`);
      if (grants) await db.raw(`grant ${grants} on posts to ${role}`);
      await db.raw(`set local role ${role}`);
      return work();
    };
    return db.transaction(attempt, { rollback: true });
  };

  test('a role that may not set a sequence still moves it past an explicit id', async () => {
    const next = await withGrants('select, insert', async () => {
      await Post.objects.create({ id: 50_000, tagId: 'news' });
      return (await Post.objects.create({ tagId: 'news' })).id;
    });
    expect(next).toBe(50_001);
  });

  test.each([
    ['', () => Post.objects.count(), /needs SELECT on/],
    ['select', () => Post.objects.create({ tagId: 'news' }), /needs INSERT and SELECT on/],
    ['select', () => Post.objects.forUpdate().all(), /needs UPDATE and SELECT on/],
    [
      'select, insert',
      () => Post.objects.create({ id: 5_000_000, tagId: 'news' }),
      /UPDATE privilege on that sequence/,
    ],
  ])('with the grants %j, the missing one is named', async (grants, work, advice) => {
    const error = await rejection(withGrants<unknown>(grants, work));
    expect(error).toMatchObject({ code: '42501', message: expect.stringMatching(advice) });
  });
});
