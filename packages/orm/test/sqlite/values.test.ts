import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  avg,
  count,
  defineModel,
  F,
  field,
  max,
  min,
  outer,
  sum,
  unique,
  ValidationError,
  z,
} from 'modelsmith';
import { postgres, sqlite } from '../../../../test/support/backends.js';

const nullable = true;

describe('decimals', () => {
  const [reference, db] = [postgres.open(), sqlite.open()];
  const [expected, actual] = [reference, db].map(
    (database) =>
      defineModel('Amount', {
        database,
        orderBy: 'id',
        fields: {
          id: field.id(),
          narrow: field.decimal({ precision: 8, scale: 2 }),
          edge: field.decimal({ precision: 15, scale: 5 }),
          wide: field.decimal({ precision: 40, scale: 10 }),
          free: field.decimal(),
        },
      }).objects,
  );
  const digits = (whole, scale) =>
    fc
      .tuple(
        fc.constantFrom('', '-'),
        fc.bigInt(0n, 10n ** BigInt(whole) - 1n),
        fc.bigInt(0n, 10n ** BigInt(scale) - 1n),
      )
      .map(([sign, before, after]) => `${sign}${before}.${after}`);
  const rows = [
    ...fc.sample(
      fc.record({ narrow: digits(6, 2), edge: digits(10, 5), wide: digits(30, 10), free: digits(25, 25) }),
      { seed: 1, numRuns: 150 },
    ),
    ...['1', '1.0', '1.00', '0', '-1'].map((text) => ({ narrow: text, edge: text, wide: text, free: text })),
  ];
  const NAMES = ['narrow', 'edge', 'wide', 'free'];
  const agree = async (ask) => expect(await ask(actual)).toEqual(await ask(expected));

  beforeAll(async () => {
    await Promise.all([reference.createTables(), db.createTables()]);
    await Promise.all([expected, actual].map((objects) => objects.bulkCreate(rows)));
  });

  test.each(NAMES)('%s ones are sorted, grouped and added up as on Postgres', async (name) => {
    await agree((objects) => objects.orderBy(name, 'id').valuesList(name));
    await agree((objects) =>
      objects.aggregate({
        sum: sum(name),
        avg: avg(name),
        min: min(name),
        max: max(name),
        kinds: count(name, { distinct: true }),
      }),
    );
    await agree((objects) => objects.groupBy(name).orderBy(name).annotate({ n: count() }).valuesList('n'));
    await agree(async (objects) => (await objects.orderBy(name).distinct().valuesList(name)).map(Number));
  });

  test.each(NAMES)(
    '%s ones are compared as on Postgres, with more digits than they hold too',
    async (name) => {
      for (const value of [
        '1',
        '1.000',
        '1.00000000000000000001',
        '0.99999999999999999999',
        `0.${'0'.repeat(400)}1`,
        '9'.repeat(400),
        rows[0][name],
      ]) {
        for (const lookup of ['exact', 'ne', 'gt', 'gte', 'lt', 'in'])
          await agree((objects) =>
            objects.filter({ [`${name}__${lookup}`]: lookup === 'in' ? [value] : value }).count(),
          );
      }
      for (const other of NAMES)
        await agree((objects) => objects.filter({ [`${name}__lte`]: F(other) }).valuesList('id'));
    },
  );

  test.each(NAMES)('arithmetic on %s ones has the digits of Postgres', async (name) => {
    for (const other of NAMES) {
      const results = Object.fromEntries(
        ['add', 'sub', 'mul', 'div', 'mod'].map((method) => [method, F(name)[method](F(other))]),
      );
      await agree((objects) =>
        objects
          .exclude({ [other]: '0' })
          .annotate(results)
          .values(...Object.keys(results)),
      );
    }
  });

  test('a computed value is rounded to its column, and must fit', async () => {
    await agree(async (objects) => {
      await objects.update(
        { narrow: F('narrow').div(7), wide: F('free').div(3), free: F('edge').mul('1.10') },
        { all: true },
      );
      return objects.values();
    });
    await expect(actual.update({ narrow: F('edge') }, { all: true })).rejects.toThrow(ValidationError);
  });
});

describe('what SQLite would get wrong by itself', () => {
  const db = sqlite.open();
  const Thing = defineModel('Thing', {
    database: db,
    orderBy: 'id',
    fields: {
      id: field.id(),
      amount: field.decimal({ nullable, unique: true }),
      n: field.integer({ default: 0 }),
      big: field.bigInteger({ default: 0n }),
      at: field.dateTime({ nullable }),
      code: field.custom({
        sqlType: 'ltree',
        schema: z.string(),
        toDatabase: String,
        fromDatabase: String,
        nullable,
      }),
      parent: field.foreignKey('self', { nullable, onDelete: 'cascade' }),
    },
  });
  const Slot = defineModel('Slot', {
    database: db,
    fields: { id: field.id(), day: field.integer({ nullable }), n: field.integer() },
    constraints: [unique('day', { nullsNotDistinct: true })],
  });
  const undone = (work) => () => db.transaction(work, { rollback: true });
  beforeAll(() => db.createTables());

  test(
    '1.5 and 1.50 are one value in a unique column, and on request so are two NULLs',
    undone(async () => {
      await Thing.objects.create({ amount: '1.5' });
      await Thing.objects.bulkCreate(
        [
          { amount: '1.50', n: 1 },
          { amount: '150', n: 2 },
        ],
        { onConflict: { target: ['amount'] } },
      );
      expect(await Thing.objects.valuesList('n')).toEqual([1, 2]);
      for (const n of [1, 2])
        await Slot.objects.bulkCreate([{ day: null, n }], { onConflict: { target: ['day'] } });
      expect(await Slot.objects.valuesList('n')).toEqual([2]);
    }),
  );

  test(
    'integers overflow with an error, and a sum may pass 64 bits',
    undone(async () => {
      await Thing.objects.bulkCreate(Array(2).fill({ n: 2 ** 31 - 1, big: 2n ** 63n - 1n }));
      expect(await Thing.objects.aggregate({ total: sum('big') })).toEqual({ total: 2n ** 64n - 2n });
      for (const values of [{ n: F('n').add(1) }, { big: F('big').add(1) }, { n: F('n').div(0) }])
        await expect(db.transaction(() => Thing.objects.update(values, { all: true }))).rejects.toThrow(
          ValidationError,
        );
    }),
  );

  test(
    'an update computes from the rows as they were',
    undone(async () => {
      await Thing.objects.bulkCreate([{ n: 1 }, { n: 2 }, { n: 3 }]);
      const others = Thing.objects.exclude({ id: outer('id') });
      await Thing.objects.update({ n: others.scalar(sum('n')) }, { all: true });
      expect(await Thing.objects.valuesList('n')).toEqual([5, 4, 3]);
    }),
  );

  test(
    'a delete counts the rows that its own cascade reaches first',
    undone(async () => {
      await Thing.objects.bulkCreate([
        { id: 2, parentId: 1 },
        { id: 1, parentId: null },
        { id: 3, parentId: 2 },
      ]);
      expect(await Thing.objects.filter({ id__lte: 2 }).delete()).toBe(2);
    }),
  );

  test("a custom value that would become a number is refused, and another program's instant too", async () => {
    await expect(Thing.objects.create({ code: '007' })).rejects.toThrow("the sqlType 'text'");
    await expect(db.raw('insert into things (n, big, at) values (0, 0, current_timestamp)')).rejects.toThrow(
      'type timestamp',
    );
  });
});
