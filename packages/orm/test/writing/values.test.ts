import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { build, stop } from 'esbuild';
import fc from 'fast-check';
import { DatabaseError, defineModel, F, field, sql, ValidationError, z } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { root } from '../../../../test/support/run.js';
import { allowFarIds } from '../../../../test/support/vendor-sql.js';
import { type Sample, sampleFields, sampleFieldsFor, sampleFor } from './samples.js';

const NAMES = Object.keys(sampleFields);

/** Tells -0 from 0 and '1' from 1, but not one realm's Date or Uint8Array from another's. */
function print(row: object): string[] {
  const show = { sorted: true, depth: null, breakLength: Infinity, compact: true };
  return NAMES.map((name) => `${name}: ${inspect((row as Sample)[name], show)}`);
}

const asText = (sqlType: string) =>
  field.custom({ sqlType, schema: z.string(), toDatabase: String, fromDatabase: String, nullable: true });

// A process starts several times faster from a bundle, which lies in the checkout to find its node_modules.
const program = join(root, `.tmp/zone-and-no-eval-${process.pid}.mjs`);
beforeAll(() =>
  build({
    entryPoints: [fileURLToPath(new URL('programs/zone-and-no-eval.ts', import.meta.url))],
    outfile: program,
    tsconfig: join(root, 'tsconfig.json'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@electric-sql/pglite'],
    logLevel: 'silent',
  }).finally(stop),
);
afterAll(() => rm(program, { force: true }));

describe.each(backends)('$name', (backend) => {
  const db = backend.open<{ Box: typeof Box; Item: typeof Item; Label: typeof Label }>();
  const sample = sampleFor(backend);
  const Box = defineModel('Box', { database: db, fields: { id: field.id() } });
  const Item = defineModel('Item', {
    database: db,
    fields: { ...(sampleFieldsFor(backend) as object), id: field.id(), box: field.foreignKey(Box) },
    orderBy: 'id',
  });
  const Label = defineModel('Label', {
    database: db,
    fields: { id: field.id(), item: field.foreignKey(Item) },
    orderBy: 'id',
  });
  const Doc = defineModel('Doc', {
    database: db,
    fields: {
      id: field.id(),
      body: field.json(z.any(), { default: {} }),
      tags: field.array(field.text(), { default: [] }),
      at: field.dateTime({ default: new Date(0) }),
      bytes: field.binary({ default: () => new Uint8Array(1) }),
      count: field.integer({ default: 0 }),
      title: field.text({ default: '' }),
      price: field.decimal({ precision: 4, scale: 2, default: '1.50' }),
      code: asText('varchar(3)'),
      padded: asText('char(3)'),
      bits: asText('bit(3)'),
      wait: field.custom({
        sqlType: backend.pick({ mysql: 'varchar(20)', other: 'interval' }),
        schema: z.object({ minutes: z.int() }),
        toDatabase: ({ minutes }) => `${minutes} minutes`,
        fromDatabase: (text) => ({ minutes: Number(text.split(':')[1] ?? 0) }),
        default: () => ({ minutes: 0 }),
      }),
      role: field.text({ default: 'user', readOnly: true }),
    },
    orderBy: 'id',
  });

  const keys = {
    bigint: [field.id({ type: 'bigint' }), 2n ** 60n, 5n],
    uuid: [
      field.id({ type: 'uuid' }),
      '00000000-0000-4000-8000-000000000001',
      '00000000-0000-4000-8000-000000000002',
    ],
    dateTime: [field.dateTime({ primaryKey: true }), new Date(1), new Date(2)],
    binary: [field.binary({ primaryKey: true }), Uint8Array.of(1), Uint8Array.of(2)],
    custom: [
      field.custom({
        sqlType: backend.pick({ mysql: 'varchar(40)', other: 'inet' }),
        schema: z.string(),
        toDatabase: String,
        fromDatabase: String,
        primaryKey: true,
      }),
      '::1',
      '::2',
    ],
  } as const;
  for (const [at, [kind, [key, ...ids]]] of Object.entries(keys).entries()) {
    // The keys differ in type, so all pass for a bigint in the types.
    const fields = { id: key as (typeof keys.bigint)[0], n: field.integer({ default: 0 }) };
    const Keyed = defineModel(`Keyed${at}`, { database: db, fields, orderBy: 'n' });
    test(`a ${kind} key finds its row in every write`, async () => {
      if (kind === 'bigint') await allowFarIds(backend, db, `keyed${at}s`);
      const rows = ids.map((id) => ({ id: id as bigint }));
      const made = await Keyed.objects.bulkCreate(rows);
      await Keyed.objects.bulkUpdate(made.map((one, n) => Object.assign(one, { n: n + 1 })));
      await made[0]?.update({ n: 3 });
      expect(await Keyed.objects.valuesList('n')).toEqual([2, 3]);
      await Keyed.objects.bulkCreate(
        [...rows, ...rows].map((row, n) => ({ ...row, n })),
        { onConflict: 'update' },
      );
      await made[0]?.delete();
      expect(await Keyed.objects.valuesList('n')).toEqual([3]);
      if (kind === 'bigint') expect((await Keyed.objects.create()).id).toBe(2n ** 60n + 1n);
    });
  }

  beforeAll(() => db.createTables());

  /** Checks every way of reading a box's items. */
  async function expectItems(boxId: number, expected: readonly Sample[]): Promise<void> {
    const items = Item.objects.filter({ boxId });
    const iterated = [];
    for await (const item of items.iterate({ batchSize: 2 })) iterated.push(item);
    const labels = Label.objects.filter({ item__boxId: boxId });
    const instances = {
      get: await Promise.all(iterated.map(({ id }) => Item.objects.get({ id }))),
      iterated,
      joinedToOne: (await labels.selectRelated('item').all()).map(({ item }) => item),
      joinedToMany: (await Box.objects.selectRelated('items').get({ id: boxId })).items.items,
      prefetchedToOne: (await labels.prefetchRelated('item').all()).map(({ item }) => item),
      prefetchedToMany: (await Box.objects.prefetchRelated('items').get({ id: boxId })).items.items,
    };
    const plain = {
      values: await items.values(),
      drizzle: await db.drizzle.select().from(Item.table).where(sql`box_id = ${boxId}`).orderBy(sql`id`),
    };
    for (const [path, rows] of Object.entries({ ...instances, ...plain }))
      expect({ [path]: rows.map(print) }).toEqual({ [path]: expected.map(print) });
    for (const item of Object.values(instances).flat()) expect(item.changes()).toEqual({});
  }

  type Items = InstanceType<typeof Item>[];
  type Rows = (Sample & { boxId: number })[];
  const inTurn = async <T, R>(
    items: readonly T[],
    step: (item: T, at: number) => Promise<R>,
  ): Promise<R[]> => {
    const results: R[] = [];
    for (const [at, item] of items.entries()) results.push(await step(item, at));
    return results;
  };
  const stored = (rows: Rows): Promise<Items> => Item.objects.filter({ boxId: rows[0]?.boxId ?? 0 }).all();
  const inserts: Record<string, (rows: Rows) => Promise<Items>> = {
    create: (rows) => inTurn(rows, (row) => Item.objects.create(row)),
    save: (rows) => inTurn(rows, (row) => new Item(row).save()),
    bulkCreate: (rows) => Item.objects.bulkCreate(rows),
  };
  const updates: Record<string, (items: Items, rows: Rows) => Promise<Items>> = {
    save: (items, rows) => inTurn(items, (item, at) => Object.assign(item, rows[at]).save()),
    async bulkUpdate(items, rows) {
      await Item.objects.bulkUpdate(items.map((item, at) => Object.assign(item, rows[at])));
      return items;
    },
    async update(items, rows) {
      await inTurn(items, ({ id }, at) => Item.objects.filter({ id }).update({ ...rows[at] }));
      return stored(rows);
    },
    onConflict: (items, rows) =>
      Item.objects.bulkCreate(
        rows.map((row, at) => ({ ...row, id: items[at]?.id })),
        { onConflict: 'update' },
      ),
  };

  test.each([
    ['create', 'save', 1],
    ['save', 'update', 2],
    ['bulkCreate', 'bulkUpdate', 3],
    ['bulkCreate', 'onConflict', 4],
  ])('random values of every kind survive %s, then %s, and every read', async (insert, update, seed) => {
    const three = fc.array(sample, { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(three, sample, async (first, other) => {
      const { id: boxId } = await Box.objects.create();
      const inBox = (rows: Sample[]): Rows => rows.map((row) => ({ ...row, boxId }));
      const items = (await inserts[insert]?.(inBox(first))) ?? [];
      await Label.objects.bulkCreate(items.map(({ id }) => ({ itemId: id })));
      expect(items.map(print)).toEqual(first.map(print));
      expect(items.map((item) => item.changes())).toEqual([{}, {}, {}]);
      await expectItems(boxId, first);

      // Two rows get the same change, so that a bulk update has them in one statement.
      await Item.objects.filter({ boxId }).update({ ...first[0] } as object);
      const second = [other, other, first[1] as Sample];
      const updated = (await updates[update]?.(await stored(inBox(first)), inBox(second))) ?? [];
      expect(updated.map(print)).toEqual(second.map(print));
      expect(updated.map((item) => item.changes())).toEqual([{}, {}, {}]);
      await expectItems(boxId, second);
    });
    await fc.assert(property, { seed, numRuns: 4, endOnFailure: true });
  });

  test('JSON is stored as JSON by every write, and its strings stay strings', async () => {
    const body = { k: 1 };
    const empty = await Doc.objects.bulkCreate([{}, {}, {}, {}, {}]);
    const [saved, updated, upserted, ...many] = empty.map((doc) => Object.assign(doc, { body }));
    await saved?.save();
    await Doc.objects.filter({ id: updated?.id ?? 0 }).update({ body });
    await Doc.objects.bulkCreate([{ id: upserted?.id, body }], { onConflict: 'update' });
    await Doc.objects.bulkUpdate(many);
    await Doc.objects.create({ body });
    await Doc.objects.bulkCreate([{ body }, { body }]);
    const stored = backend.pick({
      postgres: "select jsonb_typeof(body) as type, body -> 'k' as k from docs",
      sqlite: "select json_type(body) as type, body ->> 'k' as k from docs",
      mysql: "select lower(json_type(body)) as type, json_extract(body, '$.k') + 0e0 as k from docs",
    });
    expect(await db.raw(stored)).toEqual(Array(8).fill({ type: 'object', k: 1 }));

    const texts = ['42', 'true', 'null', '[]'];
    const docs = await Doc.objects.bulkCreate(texts.map((text) => ({ body: text })));
    expect(await Doc.objects.filter({ id__in: docs.map(({ id }) => id) }).valuesList('body')).toEqual(texts);
  });

  test('a Date and an object are parameters of db.raw, db.drizzle and a fragment', async () => {
    const [at, body] = [new Date('2024-03-10T09:30:00.123Z'), { mark: [1] }];
    const { id } = await Doc.objects.create({ at, body });
    const condition = sql`at = ${at} and body = ${body}`;
    expect(await db.raw('select id from docs where at = $1 and body = $2', [at, body])).toEqual([{ id }]);
    expect(await db.drizzle.select({ id: Doc.table.id }).from(Doc.table).where(condition)).toEqual([{ id }]);
    expect(await Doc.objects.filter(condition).valuesList('id')).toEqual([id]);
  });

  test.each([
    ['count', 2147483648],
    ['title', 'a\0b'],
    ['title', '\ud800'],
    ['price', '100.00'],
    ['price', '1.005'],
    ['at', new Date(Number.NaN)],
    ['code', '\0'],
    ['code', '\ud800'],
  ])('every write refuses %s = %j by name', async (name, value) => {
    const values: object = { [name]: value };
    const { id } = await Doc.objects.create();
    const changed = async () => Object.assign(await Doc.objects.get({ id }), values);
    const writes = [
      () => Doc.objects.create(values),
      () => Doc.objects.bulkCreate([{}, values]),
      () => Doc.objects.bulkCreate([{ id, ...values }], { onConflict: 'update' }),
      () => Doc.objects.filter({ id }).update(values),
      async () => (await Doc.objects.get({ id })).update(values),
      async () => (await changed()).save(),
      async () => Doc.objects.bulkUpdate([await changed()]),
    ];
    for (const write of writes) {
      const error = await rejection(write());
      expect(error).toBeInstanceOf(ValidationError);
      expect((error as ValidationError).issues.map(({ path }) => path.at(-1))).toEqual([name]);
    }
  });

  test('parse lists a key, a read-only field and an unknown name in one error', async () => {
    const error = await rejection((async () => Doc.parse({ title: 'n', id: 9, role: 'admin', save: 1 }))());
    expect((error as ValidationError).issues.map(({ path }) => path[0]).sort()).toEqual([
      'id',
      'role',
      'save',
    ]);
  });

  backend.testOn('postgres')('a bulk write does not cut a custom value down to its column', async () => {
    const fitting = { code: 'abc', padded: 'abc', bits: '101' };
    const { id } = (await Doc.objects.bulkCreate([fitting, fitting]))[1] ?? { id: 0 };
    expect(await Doc.objects.get({ id })).toMatchObject(fitting);
    for (const long of [{ code: 'abcd' }, { padded: 'abcd' }, { bits: '1010' }])
      await expect(Doc.objects.bulkCreate([long, long])).rejects.toThrow(DatabaseError);
  });

  test('changes made in place are found and saved, again and again', async () => {
    const created = await Doc.objects.create({ body: { deep: { n: 0 } } });
    for (const [n, doc] of [created, created, await Doc.objects.get({ id: created.id })].entries()) {
      doc.body.deep.n = n + 1;
      doc.tags[0] = `tag ${n}`;
      doc.at.setTime(n + 1);
      doc.bytes[0] = n + 1;
      expect(Object.keys(doc.changes())).toEqual(['body', 'tags', 'at', 'bytes']);
      await doc.save();
      const [row] = await Doc.objects.filter({ id: doc.id }).values('body', 'tags', 'at', 'bytes');
      expect([row?.body, row?.tags, row?.at.getTime(), row?.bytes[0]]).toEqual([
        { deep: { n: n + 1 } },
        [`tag ${n}`],
        n + 1,
        n + 1,
      ]);
    }
  });

  backend.testOn('postgres')(
    'a custom value that Postgres prints in another form loses no change',
    async () => {
      const doc = await Doc.objects.create({ wait: { minutes: 5 } });
      expect(doc.changes()).toEqual({});
      doc.wait = { minutes: 0 };
      expect(doc.changes()).toEqual({ wait: { from: { minutes: 5 }, to: { minutes: 0 } } });
      await doc.save();
      doc.wait.minutes = 9;
      await doc.save();
      expect((await Doc.objects.get({ id: doc.id })).wait).toEqual({ minutes: 9 });
    },
  );

  test("JSON's key order is no change, and what JSON would drop is one", async () => {
    const doc = await Doc.objects.create({ body: { score: null, seen: {} } });
    doc.body = { seen: {}, score: null };
    expect(doc.changes()).toEqual({});
    for (const body of [
      { score: Number.NaN, seen: {} },
      { score: null, seen: new Set([1]) },
    ])
      await expect(Object.assign(doc, { body }).save()).rejects.toThrow(ValidationError);
  });

  (backend.dialect === 'postgres' ? describe : describe.skip)(
    'a table of enums and domains that began without its model',
    () => {
      const Film = defineModel('Film', {
        database: db,
        table: 'old_films',
        fields: {
          id: field.id(),
          mood: field.string({ choices: ['glad', 'so, "sad"'] }),
          moods: field.array(field.string({ choices: ['glad', 'so, "sad"'], nullable: true }), {
            nullable: true,
          }),
          year: field.integer(),
          secret: field.text({ default: 'glad' }),
          seenAt: field.dateTime({ serverDefault: sql`now()` }),
        },
        orderBy: 'id',
      });
      beforeAll(() =>
        db.raw(`
        drop table old_films;
        create type mood as enum ('glad', 'so, "sad"');
        create domain year as integer not null check (value > 1900);
        create table old_films (
          id serial primary key, mood mood not null, moods mood[], year year, secret mood,
          seen_at timestamptz default '2024-03-10 09:30:00.123456Z'
        )`),
      );
      const sad = 'so, "sad"';
      const read = () => Film.objects.values('mood', 'moods', 'year');

      test('takes enums, arrays of them and domains in bulk', async () => {
        const films = await Film.objects.bulkCreate([
          { mood: 'glad', moods: [sad, null, 'glad', sad], year: 2001 },
          { mood: sad, moods: [], year: 2002 },
          { mood: sad, moods: null, year: 2003 },
        ]);
        expect(await read()).toEqual(films.map(({ mood, moods, year }) => ({ mood, moods, year })));

        for (const film of films) Object.assign(film, { moods: [film.mood], year: film.year + 1 });
        await Film.objects.bulkUpdate(films);
        const upserts = films.map(({ id, moods, year }) => ({ id, moods, year, mood: 'glad' as const }));
        expect(await read()).toEqual(films.map(({ mood, moods, year }) => ({ mood, moods, year })));
        await Film.objects.bulkCreate(upserts, { onConflict: 'update' });
        await Film.objects.update({ year: F('year').add(1) }, { all: true });
        expect(await read()).toEqual([
          { mood: 'glad', moods: ['glad'], year: 2003 },
          { mood: 'glad', moods: [sad], year: 2004 },
          { mood: 'glad', moods: [sad], year: 2005 },
        ]);
        expect(await db.raw("select distinct to_char(seen_at, 'US') as kept from old_films")).toEqual([
          { kept: '123456' },
        ]);
      });

      test('refuses what its types refuse, without repeating the value', async () => {
        const row = { mood: 'glad', year: 2000 } as const;
        for (const wrong of [{ secret: 'hunter2' }, { year: 1234 }]) {
          for (const rows of [[{ ...row, ...wrong }], [row, { ...row, ...wrong }]]) {
            const error = await rejection(Film.objects.bulkCreate(rows));
            expect(error.cause).toBeDefined();
            expect(error.message).not.toMatch(/hunter2|1234/);
          }
        }
      });
    },
  );

  describe('in other processes', () => {
    const url = backend.url();
    async function run(zone: string, ...flags: string[]): Promise<unknown> {
      const options = { env: { ...process.env, TZ: zone }, timeout: 50_000 };
      return JSON.parse(
        (await promisify(execFile)(process.execPath, [...flags, program, url], options)).stdout,
      );
    }

    test('dates mean the same in every time zone, with or without generated code', async () => {
      const iso = '2024-03-10T09:30:00.123Z';
      const row = { day: '2024-03-10', zoneless: iso, instants: [iso], big: '1' };
      const text = backend.pick({ sqlite: iso, other: '2024-03-10 09:30:00.123' });
      expect(await run('Asia/Tokyo')).toEqual({
        offset: -540,
        generates: true,
        rows: [{ id: 1, ...row }],
        changes: [],
        stored: [text],
      });
      expect(await run('America/Denver', '--disallow-code-generation-from-strings')).toEqual({
        offset: 360,
        generates: false,
        rows: [1, 2].map((id) => ({ id, ...row })),
        changes: [],
        stored: [text, text],
      });
    });
  });
});
