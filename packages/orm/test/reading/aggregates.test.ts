import { describe, expect, test } from '@jest/globals';
import { avg, count, DatabaseError, F, max, min, sql, sum } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { openShop, sortableKinds } from './shop.js';

describe.each(backends)('computed values on $name', (backend) => {
  const { Author, Book, Sample, Sale, authors } = openShop(backend);

  test('arithmetic has the type of its widest operand', async () => {
    const units = F('units');
    const sale = await Sale.objects
      .annotate({
        square: units.mul(units),
        quotient: units.div(7),
        tenth: units.add(3).mul(0.1),
        large: units.add(F('big')).add(2n ** 62n),
        half: F('big').mul(0.5),
        cost: units.mul(F('price')),
        taxed: units.mul(1.5).mul(F('price')),
        mixed: units.mul(0.5).add(F('big')),
        freight: F('price').mul(F('weight')),
      })
      .get({ id: 1 });
    expect({ ...sale }).toMatchObject({
      square: 900_000_000,
      quotient: 4285,
      tenth: 3000.3,
      large: 2n ** 60n + 2n ** 62n + 30_000n,
      half: '576460752303423488.0',
      cost: '3000.00',
      taxed: '4500.000',
      mixed: '1152921504606861976.0',
      freight: 0.05,
    });
  });

  test('aggregates have their declared types, and are null over no rows', async () => {
    const totals = {
      n: count(),
      units: sum('units'),
      big: sum('big'),
      price: sum('price'),
      weight: sum('weight'),
      meanUnits: avg('units'),
      meanBig: avg('big'),
      meanPrice: avg('price'),
      meanWeight: avg('weight'),
      revenue: sum(F('price').mul(F('units'))),
    };
    expect(await Sale.objects.aggregate(totals)).toEqual({
      n: 2,
      units: 30_007,
      big: 2n ** 60n + 1n,
      price: '0.30',
      weight: 2.5,
      meanUnits: 15_003.5,
      meanBig: expect.stringMatching(/^57646075230342348[89]/),
      meanPrice: expect.stringMatching(/^0\.150*$/),
      meanWeight: 1.25,
      revenue: '3001.40',
    });
    expect(Object.values(await Sale.objects.filter({ id: 0 }).aggregate(totals))).toEqual([
      0,
      ...Array(9).fill(null),
    ]);
  });

  test.each(sortableKinds(backend).filter((name) => name !== 'data' && name !== 'bytes'))(
    'min and max of %s are values of the field',
    async (name) => {
      const values = await Sample.objects
        .filter({ [`${name}__isnull`]: false })
        .orderBy(name)
        .valuesList(name);
      expect(await Sample.objects.aggregate({ low: min(name), high: max(name) })).toEqual({
        low: values[0],
        high: values.at(-1),
      });
    },
  );

  test('an integer too large for a number is an error, and sums divide as integers', async () => {
    expect(await rejection(Sample.objects.aggregate({ n: max(F('whole').mul(F('whole'))) }))).toBeInstanceOf(
      DatabaseError,
    );
    const grouped = Sale.objects
      .groupBy('version')
      .annotate({ units2: sum(F('units').mul(2)), bigs: sum('big') });
    expect(await grouped.annotate({ ratio: F('bigs').div(F('units2')) }).valuesList('ratio')).toEqual([
      (2n ** 60n + 1n) / 60_014n,
    ]);
  });

  test('a fragment is decoded by its own mapWith', async () => {
    const read = async (n: ReturnType<typeof sql>) => (await Sale.objects.annotate({ n }).get({ id: 2 })).n;
    expect([
      await read(sql`big`),
      await read(sql`big`.mapWith(Number)),
      await read(sql`big`.mapWith(BigInt)),
    ]).toEqual([backend.pick({ postgres: '1', other: 1 }), 1, 1n]);
    expect(await Sale.objects.aggregate({ n: sql`count(*)`.mapWith(Number) })).toEqual({ n: 2 });
    expect(await rejection(Sale.objects.aggregate({ n: sql`units` }))).toBeInstanceOf(DatabaseError);
  });

  test('annotations over several relations do not inflate one another, and can be filtered and ordered', async () => {
    const query = Author.objects.annotate({
      n: count('books'),
      tagged: count('books__tags'),
      kinds: count('books__tags', { distinct: true }),
      taught: sum('pupils__rank'),
    });
    expect(
      await query
        .orderBy('tagged', '-id')
        .filter({ n__gt: 3.5 })
        .values('name', 'n', 'tagged', 'kinds', 'taught'),
    ).toEqual([
      { name: 'Cy', n: 4, tagged: 0, kinds: 0, taught: null },
      { name: 'Bo', n: 4, tagged: 0, kinds: 0, taught: null },
      { name: 'Ann', n: 4, tagged: 4, kinds: 2, taught: 15 },
    ]);
    expect(await authors.aggregate({ ranks: sum('rank', { distinct: true }) })).toEqual({ ranks: 15 });
    expect(await query.exclude({ taught__in: [15] }).count()).toBe(2);
    expect(await query.aggregate({ most: max('tagged'), ranks: sum('rank'), all: count('books') })).toEqual({
      most: 4,
      ranks: 25,
      all: 12,
    });
    expect(await authors.offset(1).aggregate({ ranks: sum('rank'), all: count('books') })).toEqual({
      ranks: 15,
      all: 8,
    });
  });

  test('toJSON writes annotations, those of loaded relations too, and no other stray property', async () => {
    const author = await Author.objects
      .annotate({ n: count('books'), big: sql`1`.mapWith(BigInt) })
      .prefetchRelated('pupils', (pupils) => pupils.annotate({ written: count('books') }))
      .get({ id: 1 });
    Object.assign(await author.save(), { password: 'secret' });
    const json = JSON.parse(JSON.stringify(author));
    expect(json).toMatchObject({ name: 'Ann', n: 4, big: '1', pupils: [{ written: 4 }, { written: 4 }] });
    expect(json).not.toHaveProperty('password');
    expect(author.toJSON({ include: ['n', 'pupils__written'] })).toEqual({
      n: 4,
      pupils: [{ written: 4 }, { written: 4 }],
    });
    expect(author.toJSON({ exclude: ['n'] })).not.toHaveProperty('n');
    expect(() => author.toJSON({ exclude: ['pupils__writen' as never] })).toThrow("Did you mean 'written'");

    const childless = await Author.objects
      .prefetchRelated('pupils', (pupils) => pupils.annotate({ written: count('books') }))
      .get({ id: 2 });
    expect(childless.toJSON({ include: ['pupils__written'] })).toEqual({ pupils: [] });
  });

  test('groups are filtered before grouping by fields, and after it by aggregates', async () => {
    const groups = Author.objects
      .groupBy('rank')
      .annotate({ n: count(), written: count('books'), total: sum('rank') });
    expect(await groups.orderBy('-n').all()).toEqual([
      { rank: 10, n: 2, written: 8, total: 20 },
      { rank: 5, n: 1, written: 4, total: 5 },
    ]);
    expect(await groups.filter({ name__ne: 'Ann', written: 4 }).count()).toBe(2);
    expect(await groups.filter({ written__range: [5, 9] }).valuesList('rank')).toEqual([10]);
    expect([
      (await groups.first())?.rank,
      (await groups.last())?.rank,
      (await groups.get({ n: 1 })).rank,
    ]).toEqual([5, 10, 5]);
    expect(await groups.paginate({ page: 2, size: 1 })).toMatchObject({ items: [{ rank: 10 }], total: 2 });
    expect(
      await groups
        .annotate({
          names: backend.pick({
            mysql: sql`group_concat(name order by id separator '')`,
            other: sql`string_agg(name, '' order by id)`,
          }),
        })
        .filter({ names: 'AnnBo' })
        .count(),
    ).toBe(1);
  });

  test('groups can be computed, or lie across a relation', async () => {
    expect(
      await Book.objects
        .annotate({ half: F('rank').div(2) })
        .groupBy('half')
        .orderBy('half')
        .aggregate({ n: count() }),
    ).toEqual([
      { half: 0, n: 3 },
      { half: 1, n: 6 },
      { half: null, n: 3 },
    ]);
    expect(
      await Book.objects
        .groupBy('author__mentor__name')
        .orderBy('author__mentor__name')
        .aggregate({ n: count() }),
    ).toEqual([
      { author__mentor__name: 'Ann', n: 8 },
      { author__mentor__name: null, n: 4 },
    ]);
  });
});
