// Keys that differ in JavaScript and are equal in the database.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { createModelFactory, field, z } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import type { Loose } from '../writing/paths.js';

const interval = field.custom({
  sqlType: 'interval',
  schema: z.string(),
  toDatabase: String,
  fromDatabase: String,
  primaryKey: true,
});
const [text, string] = [field.text({ primaryKey: true }), field.string({ primaryKey: true, maxLength: 4 })];
const [CASES, PADS] = [
  ['Kim', 'kim', 'KIM'],
  ['ab', 'ab ', 'ab  '],
];

const KINDS = {
  postgres: [
    ['Case', 'citext', text, CASES],
    ['Pad', 'char(4)', string, PADS],
    ['Decimal', 'numeric', field.decimal({ primaryKey: true }), ['1.5', '1.50', '1.500']],
    ['Interval', 'interval', interval, ['1 day', '24 hours', '1440 minutes']],
  ],
  sqlite: [
    ['Case', 'text collate nocase', text, CASES],
    ['Pad', 'text collate rtrim', string, PADS],
  ],
  mysql: [
    ['Case', 'varchar(4) collate utf8mb4_general_ci', string, CASES],
    ['Accent', 'varchar(4) collate utf8mb4_general_ci', string, ['Rene', 'René', 'RENÈ']],
    ['Pad', 'varchar(4) collate utf8mb4_bin', string, PADS],
  ],
};

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define: Loose = createModelFactory({ database: db });
  if (backend.dialect === 'postgres') beforeAll(() => db.raw('create extension citext'));

  describe.each(backend.pick(KINDS))('%s', (kind, type, key, [first, second, third]) => {
    const prefix = `${kind.toLowerCase()}_`;
    const Owner = define(`${kind}Owner`, {
      table: `${prefix}owners`,
      fields: { key, n: field.integer({ default: 0 }) },
    });
    const owner = (relatedName: string | false) => field.foreignKey(Owner, { relatedName, nullable: true });
    const fans = field.manyToMany(Owner, { through: `${kind}Link`, relatedName: 'liked' });
    const Post = define(`${kind}Post`, {
      table: `${prefix}posts`,
      orderBy: 'id',
      fields: { id: field.id(), n: field.integer({ default: 0 }), owner: owner('posts'), fans },
    });
    const Link = define(`${kind}Link`, {
      table: `${prefix}links`,
      fields: { id: field.id(), post: field.foreignKey(Post), owner: owner(false) },
    });
    let made: Loose;
    beforeAll(async () => {
      const id = backend.pick({ postgres: 'serial', sqlite: 'integer', mysql: 'int auto_increment' });
      await db.raw(`create table ${prefix}owners ("key" ${type} primary key, n int not null);
      create table ${prefix}posts (id ${id} primary key, n int not null, owner_id ${type},
        foreign key (owner_id) references ${prefix}owners ("key"));
      create table ${prefix}links (id ${id} primary key, post_id int not null, owner_id ${type})`);
      made = await Owner.objects.create({ key: first });
      await Post.objects.bulkCreate([first, second, third].map((ownerId) => ({ ownerId })));
    });

    test('prefetching finds what a join does', async () => {
      for (const how of ['selectRelated', 'prefetchRelated']) {
        expect((await Owner.objects[how]('posts').get()).posts.items).toHaveLength(3);
        expect((await Post.objects[how]('owner').all()).map((post: Loose) => post.owner?.n)).toEqual([
          0, 0, 0,
        ]);
      }
      expect((await made.load('posts')).posts.items).toHaveLength(3);
    });

    test('a row is linked once, and moved, under any spelling', async () => {
      const post = await Post.objects.first();
      await post.fans.add(second, third);
      await post.fans.add(third);
      await post.fans.set([second]);
      expect(await Link.objects.count()).toBe(1);
      expect((await Owner.objects.prefetchRelated('liked').get()).liked.items).toHaveLength(1);
      await post.fans.remove(third);
      expect(await Link.objects.count()).toBe(0);
    });

    test('saving a row leaves the spelling of its key alone', async () => {
      const post = await Post.objects.selectRelated('owner').last();
      const { ownerId } = post;
      await post.update({ n: 1 });
      expect((await post.load()).ownerId).toBe(ownerId);
    });

    test.each([false, true])(
      'duplicates in an upsert are applied in order (receivers: %s)',
      async (isHeard) => {
        const disconnect = isHeard ? Owner.signals.postSave.connect(() => {}) : () => {};
        const rows = [second, third].map((spelling, at) => ({ key: spelling, n: at + 1 }));
        const upserted = await Owner.objects.bulkCreate(rows, { onConflict: 'update' }).finally(disconnect);
        expect(upserted.map(({ n }: Loose) => n)).toEqual([1, 2]);
        expect(await Owner.objects.valuesList('n')).toEqual([2]);
      },
    );
  });

  test('keys that are only alike stay apart', async () => {
    const Code = define('Code', {
      orderBy: 'n',
      fields: { key: string, n: field.integer() },
    });
    define('Use', { fields: { id: field.id(), code: field.foreignKey(Code) } });
    await db.createTables();
    await Code.objects.bulkCreate(
      ['a', 'A', 'a ', 'á'].map((key, n) => ({ key, n, uses: Array(n).fill({}) })),
    );
    const codes = await Code.objects.prefetchRelated('uses').all();
    expect(codes.map(({ uses }: Loose) => uses.items.length)).toEqual([0, 1, 2, 3]);
  });

  backend.testOn('postgres')('every spelling finds its row under a collation that ignores more', async () => {
    const Part = define('Part', { table: 'parts', managed: false, fields: { key: text } });
    const Line = define('Line', {
      table: 'lines',
      managed: false,
      fields: { id: field.id(), part: field.foreignKey(Part) },
    });
    await db.raw(`
      create collation loose (provider = icu, locale = '@colAlternate=shifted;colNumeric=yes', deterministic = false);
      create table parts (key text collate loose primary key);
      create table lines (id serial primary key, part_id text collate loose references parts);
      insert into parts values ('a1');
      insert into lines (part_id) values ('a1'), ('a-1'), ('a01')`);

    const gets = ['a1', 'a-1', 'a01', 'a10'].map((key) => Part.objects.getOrNull({ key }));
    expect((await Promise.all(gets)).map((part) => part?.key)).toEqual(['a1', 'a1', 'a1', undefined]);
    const loads = (await Line.objects.all()).map((line: Loose) => line.part.load());
    expect((await Promise.all(loads)).map(({ key }) => key)).toEqual(['a1', 'a1', 'a1']);
    const lines = await Line.objects.prefetchRelated('part').all();
    expect(lines.map(({ part }: Loose) => part.key)).toEqual(['a1', 'a1', 'a1']);
  });
});
