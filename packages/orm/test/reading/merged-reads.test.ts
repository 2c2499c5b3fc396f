import { AsyncLocalStorage } from 'node:async_hooks';
import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  createDatabase,
  createModelFactory,
  DatabaseError,
  F,
  field,
  NoMatchError,
  rowNumber,
  unique,
} from 'modelsmith';
import { backends, sharedBackends } from '../../../../test/support/backends.js';

function defineBlog(db) {
  const define = createModelFactory({ database: db });
  const Author = define('Author', {
    fields: { id: field.id(), name: field.string({ maxLength: 20, unique: true }) },
  });
  const Tag = define('Tag', { fields: { id: field.id() } });
  const Post = define('Post', {
    fields: {
      id: field.id(),
      author: field.foreignKey(Author),
      tags: field.manyToMany(Tag),
      views: field.integer(),
      at: field.dateTime({ default: () => new Date(0) }),
    },
  });
  const Note = define('Note', {
    tenant: 'orgId',
    fields: { id: field.id(), orgId: field.integer(), number: field.integer() },
    constraints: [unique('number', 'orgId')],
  });
  return { define, Author, Tag, Post, Note };
}

const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);
const ids = (rows) => rows.map(({ id }) => id);

describe.each(backends)('reads of one tick, on $name', (backend) => {
  const request = new AsyncLocalStorage();
  let sent = [];
  const db = backend.open({
    pool: { max: 1 },
    onQuery: ({ sql }) => void sent.push({ sql, request: request.getStore() }),
  });
  const { define, Author, Tag, Post, Note } = defineBlog(db);
  const Popular = define('Popular', {
    fields: { id: field.id(), views: field.integer() },
    defaultScope: (query) => query.filter({ views__gte: request.getStore() ?? 0 }),
  });

  beforeAll(async () => {
    await db.createTables();
    await Author.objects.bulkCreate(upTo(10).map((n) => ({ name: `A${n}` })));
    const tags = await Tag.objects.bulkCreate([{}, {}]);
    await Post.objects.bulkCreate(
      upTo(50).map((n) => ({ author: (n % 9) + 1, views: n - 1, tags: tags.slice(0, n % 3) })),
    );
    await Popular.objects.bulkCreate([{ views: 1 }, { views: 5 }]);
    for (const org of [1, 2])
      await db.withTenant(org, () => Note.objects.bulkCreate([{ number: 1 }, { number: 2 }]));
  });
  beforeEach(() => {
    sent = [];
  });

  test('50 gets are one statement, however deep in promises they start', async () => {
    const deep = async (id) => {
      for (let step = 0; step < id; step++) await null;
      return Post.objects.get({ id });
    };
    expect(ids(await Promise.all(upTo(50).map(deep)))).toEqual(upTo(50));
    expect(sent).toHaveLength(1);
  });

  test('each caller gets its own instance, and its own error', async () => {
    const [a, b, missing, none] = await Promise.allSettled([
      Post.objects.get({ id: 1 }),
      Post.objects.get({ id: 1 }),
      Post.objects.get({ id: 99 }),
      Post.objects.getOrNull({ id: 98 }),
    ]);
    expect(sent).toHaveLength(1);
    expect(missing.reason).toBeInstanceOf(NoMatchError);
    expect(none.value).toBeNull();
    a.value.at.setTime(5);
    expect(Object.keys(a.value.changes())).toEqual(['at']);
    expect(b.value.toJSON()).toEqual((await Post.objects.get({ id: 1 })).toJSON());
    expect(b.value.changes()).toEqual({});
  });

  test('a unique field serves as the key, also where it is not selected', async () => {
    const found = await Promise.all(
      ['A2', 'A3', 'nobody'].map((name) => Author.objects.fields('id').getOrNull({ name })),
    );
    expect(found.map((author) => author?.toJSON())).toEqual([{ id: 2 }, { id: 3 }, undefined]);
    expect(sent).toHaveLength(1);
  });

  test('resolvers make one statement for each level', async () => {
    const resolve = async (post) => {
      const author = await post.author.load();
      const [tags, posts] = await Promise.all([
        post.tags.all(),
        author.posts.orderBy('-id').limit(2).offset(1).all(),
      ]);
      return [post.id, author.name, ids(tags).sort(), ids(posts)];
    };
    const merged = await Promise.all((await Post.objects.orderBy('id').all()).map(resolve));
    expect(sent).toHaveLength(4);
    const singly = [];
    for (const post of await Post.objects.orderBy('id').all()) singly.push(await resolve(post));
    expect(merged).toEqual(singly);
    expect(merged[0]).toEqual([1, 'A2', [1], [37, 28]]);
  });

  test('a window sees only its own caller’s rows', async () => {
    const authors = await Author.objects.filter({ id__in: [1, 2] }).all();
    const numbered = ({ posts }) =>
      posts
        .annotate({ n: rowNumber().over({ orderBy: 'id' }) })
        .orderBy('id')
        .all();
    for (const posts of await Promise.all(authors.map(numbered)))
      expect(posts.map(({ n }) => n)).toEqual(upTo(posts.length));
  });

  test('never merge across tenants', async () => {
    const read = (org) =>
      db.withTenant(org, () => Promise.all([1, 2].map((number) => Note.objects.get({ number }))));
    expect((await Promise.all([1, 2].map(read))).map(ids)).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(sent).toHaveLength(2);
  });

  test('never merge across the values of a scope', async () => {
    const read = (least) =>
      request.run(least, () => Promise.all([1, 2].map((id) => Popular.objects.getOrNull({ id }))));
    const found = await Promise.all([0, 3].map(read));
    expect(found.map((rows) => rows.map((row) => row?.id))).toEqual([
      [1, 2],
      [undefined, 2],
    ]);
    expect(sent.map(({ request }) => request)).toEqual([0, 3]);
  });

  test('never merge inside a transaction, and are sent before one begins', async () => {
    const outside = Post.objects.get({ id: 1 });
    await db.transaction(async () => {
      expect((await outside).id).toBe(1);
      await Promise.all([2, 3].map((id) => Post.objects.get({ id })));
    });
    expect(sent).toHaveLength(3);
  });

  test('are sent before a later statement', async () => {
    const reads = Promise.all([49, 50].map((id) => Post.objects.get({ id })));
    await db.raw('update posts set views = 0 where id > 48');
    expect((await reads).map(({ views }) => views)).toEqual([48, 49]);
  });

  test('an error that one key causes reaches that caller alone', async () => {
    const divided = Post.objects.annotate({ share: F('id').div(F('views')) });
    const [first, second] = await Promise.allSettled([divided.get({ id: 1 }), divided.get({ id: 2 })]);
    expect(first.reason).toBeInstanceOf(DatabaseError);
    expect(second.value.share).toBe(2);
  });

  test('any other error is not tried again, and each caller has its own', async () => {
    const Absent = define('Absent', { fields: { id: field.id() } });
    const [first, second] = await Promise.allSettled([1, 2].map((id) => Absent.objects.get({ id })));
    expect(sent).toHaveLength(1);
    expect(second.reason).toBeInstanceOf(DatabaseError);
    expect(second.reason).not.toBe(first.reason);
    expect([second.reason.message, second.reason.code]).toEqual([first.reason.message, first.reason.code]);
  });
});

describe.each(sharedBackends)('with a client of its own, on $name', (backend) => {
  const url = backend.url();

  async function open(options) {
    const sent = [];
    const db = createDatabase(url, { ...options, onQuery: ({ sql }) => void sent.push(sql) });
    const models = defineBlog(db);
    await db.createTables();
    await models.Author.objects.bulkCreate([{ name: 'a' }, { name: 'b' }], { onConflict: 'ignore' });
    sent.length = 0;
    return { db, sent, ...models };
  }

  test('batchReads: false sends each read by itself', async () => {
    const { db, sent, Author } = await open({ batchReads: false });
    await Promise.all(['a', 'b'].map((name) => Author.objects.get({ name })));
    expect(sent).toHaveLength(2);
    await db.close();
  });

  backend.testWith('replicas')('reads of a replica do not merge with those of the primary', async () => {
    const { db, sent, Author } = await open({ replicas: [url] });
    await Promise.all(
      [Author.objects, Author.objects.replica()].flatMap((from) =>
        ['a', 'b'].map((name) => from.get({ name })),
      ),
    );
    expect(sent).toHaveLength(2);
    await db.close();
  });

  test('close lets waiting reads finish, and what follows from each', async () => {
    const { db, Author } = await open();
    const work = upTo(100).map(async () => (await Author.objects.get({ name: 'a' })).posts.count());
    await db.close();
    expect(await Promise.all(work)).toEqual(Array(100).fill(0));
  });

  test('keys that only the database knows to be equal each find their row', async () => {
    const { db, define } = await open();
    await db.raw(
      backend.pick({
        postgres: 'create extension citext; create table users (email citext primary key)',
        sqlite: 'create table users (email text collate nocase primary key)',
        mysql: 'create table users (email varchar(9) collate utf8mb4_general_ci primary key)',
      }),
    );
    await db.raw("insert into users values ('Kim')");
    const User = define('User', { fields: { email: field.string({ maxLength: 9, primaryKey: true }) } });
    const found = await Promise.all(
      ['kim', 'ann', 'KIM', 'Kim'].map((email) => User.objects.getOrNull({ email })),
    );
    expect(found.map((user) => user?.email)).toEqual(['Kim', undefined, 'Kim', 'Kim']);
    await db.close();
  });
});
