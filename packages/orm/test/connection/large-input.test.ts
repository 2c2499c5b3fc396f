import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, field, sql, ValidationError, z } from 'modelsmith';
import { z as zod3 } from 'zod/v3';
import { postgres } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

const list = <T>(length: number, item: (at: number) => T): T[] => Array.from({ length }, (_, at) => item(at));
const nest = <T>(depth: number, innermost: T, wrap: (inner: T) => T): T =>
  list(depth, () => 0).reduce(wrap, innermost);

describe("a field's own schema", () => {
  let checked = 0;
  const wrong = z.string().refine(() => ++checked < 0);
  const tree: z.ZodType = z.lazy(() => z.object({ name: wrong, children: z.array(tree) }));
  const blanks = list(50_000, () => '');

  test.each<[string, z.ZodType, unknown]>([
    ['a list', z.array(wrong), blanks],
    ['a record', z.record(z.string(), wrong), { ...blanks }],
    ['the rest of a tuple', z.tuple([], wrong), blanks],
    [
      'short lists in a list',
      z.object({ rows: z.array(z.array(wrong)).optional() }),
      { rows: list(500, () => blanks.slice(0, 90)) },
    ],
    ['a tree', tree, { name: '', children: blanks.map((name) => ({ name, children: [] })) }],
  ])('gives up early on %s of wrong items', (_, schema, data) => {
    checked = 0;
    const Order = defineModel('Order', { fields: { id: field.id(), data: field.json(schema) } });
    expect(() => Order.parse({ data })).toThrow(ValidationError);
    expect(checked).toBeLessThan(1000);
  });

  test('still takes a large value by a later option of a union, and transforms it', () => {
    const schema = z.union([z.array(z.email()), z.array(z.string().transform((text) => text.length))]);
    const Order = defineModel('Order', { fields: { id: field.id(), data: field.json(schema) } });
    expect(Order.parse({ data: blanks }).data).toEqual(blanks.map(() => 0));
  });

  test('cannot make a message long, or start a line', () => {
    const Order = defineModel('Order', { fields: { id: field.id(), data: field.json(z.strictObject({})) } });
    expect(() => Order.parse({ data: { 'a\nb': 1, ...blanks.slice(0, 5000) } })).toThrow(/^.*\n.{1,1100}$/);
    expect(() => Order.parse({ data: { 'a\nb': 1 } })).toThrow('a\\nb');
  });

  test('refuses text on which it overflows the stack', () => {
    const User = defineModel('User', {
      fields: { id: field.id(), email: field.text({ validate: z.email() }) },
    });
    const values = { email: `${'a.'.repeat(5e6)}@` };
    expect(() => new User(values)).toThrow(/too long/);
    expect(User.schemas.create.safeParse(values).success).toBe(false);
  });

  test('must be of zod 4', () => {
    const define = () =>
      defineModel('User', { fields: { id: field.id(), data: field.json(zod3.object({}) as never) } });
    expect(define).toThrow(/^.*\n.*a zod 4 schema\.$/);
  });
});

describe('past a limit', () => {
  const db = postgres.open();
  const parent = field.foreignKey('self', { nullable: true, relatedName: 'replies' });
  const Post = defineModel('Post', {
    database: db,
    fields: { id: field.id(), body: field.text({ default: '' }), parent },
  });
  const thread = (depth: number) => nest<object>(depth, {}, (inner) => ({ replies: [inner] }));
  const ids = (length: number) => sql`id in ${list(length, Number)}`;
  const replies = (depth: number, posts = Post.objects) =>
    depth === 0 ? posts : posts.prefetchRelated('replies', (inner) => replies(depth - 1, inner));
  beforeAll(() => db.createTables());

  test.each<[string, () => unknown, RegExp]>([
    ['refined prefetches', () => replies(5000), /100 deep/],
    ['nested values', () => Post.objects.create(thread(3000)), /more than 200 deep/],
    ["a fragment's values", () => Post.objects.filter(ids(150_000)).count(), /65533 parameters/],
    [
      "several fragments' values",
      () => Post.objects.filter(ids(40_000), ids(40_000)).count(),
      /65533 parameters/,
    ],
    ["drizzle's values", () => db.drizzle.execute(ids(150_000)), /65533 parameters/],
    [
      'nested fragments',
      () => Post.objects.filter(nest(9000, sql`true`, (inner) => sql`${inner}`)).count(),
      /1000 deep/,
    ],
    ['a raw array', () => db.raw('select $1', [nest<unknown>(9000, 1, (inner) => [inner])]), /100 deep/],
    ['a search', () => Post.objects.filter({ body__search: 'a '.repeat(9000) }).count(), /10000 characters/],
    [
      'loaded relations',
      () => nest(3000, new Post({}), (inner) => new Post({ parent: inner })).toJSON(),
      /1000 deep/,
    ],
  ])('%s: a refusal says so', async (_, call, message) => {
    expect((await rejection((async () => call())())).message).toMatch(message);
  });

  test('and not before it', async () => {
    await Post.objects.create(thread(200));
    expect(await Post.objects.count()).toBe(201);
    expect((await replies(100).get({ id: 1 })).replies.items).toHaveLength(1);
  });

  test('a key from a request cannot start a line', () => {
    expect(() => Post.objects.fromQuery({ 'a\nb': 1 }, { filter: ['id'] })).toThrow("'a\\nb'");
  });
});
