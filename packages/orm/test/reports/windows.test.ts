import { describe, expect, test } from '@jest/globals';
import { count, F, lag, max, rank, rowNumber, sql, sum } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { ids } from '../reading/library.js';
import { openSales } from './sales.js';

describe.each(backends)('on $name', (backend) => {
  const { shops, sales, undone, expectRefused } = openSales(backend);
  const numbered = sales.annotate({ n: rowNumber().over({ partitionBy: 'shop', orderBy: '-units' }) });

  describe('windows', () => {
    test('a filter on a window applies after the others, also in the same call', async () => {
      expect(await numbered.filter({ n: 1, item: 'tea' }).valuesList('id')).toEqual([3, 4]);
      expect(await numbered.filter({ n: 1 }).count()).toBe(2);
      expect(await numbered.aggregate({ deepest: max('n') })).toEqual({ deepest: 3 });
      expect(
        await shops.filter({ id__in: numbered.filter({ n: 3 }).fields('shop') }).valuesList('name'),
      ).toEqual(['North']);
    });

    test('a window is an operand, and can run over aggregates', async () => {
      const change = F('price').sub(lag('price').over({ partitionBy: 'item', orderBy: 'id' }));
      expect(await sales.annotate({ change }).valuesList('change')).toEqual([
        null,
        null,
        '-0.25',
        '0.75',
        null,
      ]);
      expect(
        await shops.annotate({ place: rank().over({ orderBy: count('sales') }) }).valuesList('place'),
      ).toEqual([3, 2, 1]);
    });

    test('without an order all rows tie', async () => {
      expect(await shops.annotate({ place: rank().over() }).valuesList('place')).toEqual([1, 1, 1]);
    });

    test('after groupBy it runs over the groups', async () => {
      const groups = sales
        .groupBy('shop', 'item')
        .annotate({ sold: sum('units') })
        .annotate({
          running: sum('sold').over({ orderBy: ['shop', 'item'] }),
          place: rank().over({ partitionBy: 'shop', orderBy: '-sold' }),
        })
        .orderBy('shop', 'item');
      expect(await groups.valuesList('running')).toEqual([5, 12, 15, 16]);
      expect(await groups.filter({ place: 1 }).values('item', 'running')).toEqual([
        { item: 'tea', running: 12 },
        { item: 'oil', running: 15 },
      ]);
      expect(await groups.filter({ place: 1, sold__lt: 7 }).paginate({ page: 1, size: 1 })).toMatchObject({
        items: [{ item: 'jam' }],
        total: 2,
      });
    });

    test('the rows that it picks can be grouped through their keys', async () => {
      const best = sales.filter({ pk__in: numbered.filter({ n__lte: 2 }) });
      expect(
        await best
          .groupBy('shop')
          .orderBy('shop')
          .aggregate({ sold: sum('units') }),
      ).toEqual([
        { shop: 1, sold: 10 },
        { shop: 2, sold: 4 },
      ]);
    });

    test.each([
      'count(*) over ()',
      'count(*) /* of all */ OVER /* shops */ ()',
      'count(*) over () + (select 0)',
      '(select count(*) over () from shops limit 1)',
    ])('the fragment %s does not change with a slice, a cursor or a to-many path', async (text) => {
      const query = shops.annotate({ all: sql.raw(text).mapWith(Number) });
      expect((await query.limit(1).values('all', 'sales__id')).map(({ all }) => all)).toEqual([3, 3, 3]);
      const { next } = await query.cursorPage({ size: 2 });
      expect((await query.cursorPage({ size: 2, after: next })).items[0].all).toBe(3);
    });

    test('in a prefetch each parent has windows of its own', async () => {
      const found = await shops
        .prefetchRelated('sales', (own) => own.annotate({ all: count().over() }).limit(1))
        .all();
      expect(found.map((shop) => shop.sales.items.map(({ all }) => all))).toEqual([[3], [2], []]);
    });

    test('writes and locks take the rows that a filter on a window picks', () =>
      undone(async () => {
        expect(ids(await numbered.filter({ n: 2 }).forUpdate().all())).toEqual([3, 4]);
        expect(await numbered.filter({ n__gt: 1 }).delete()).toBe(3);
        expect(await sales.valuesList('id')).toEqual([2, 5]);
      }));
  });

  describe('distinct with paths', () => {
    const dearest = sales.distinct('item').orderBy('-price');

    test('every final call sees the first of each group, in the order of the query', async () => {
      expect(ids(await dearest.selectRelated('shop').all())).toEqual([5, 2, 4]);
      expect((await dearest.last())?.id).toBe(4);
      expect((await dearest.get({ item: 'tea' })).id).toBe(4);
      expect(await dearest.count()).toBe(3);
      expect(await dearest.offset(1).aggregate({ units: sum('units') })).toEqual({ units: 6 });
      expect(await sales.filter({ id__in: dearest }).valuesList('id')).toEqual([2, 4, 5]);
      const { next } = await dearest.cursorPage({ size: 2 });
      expect(ids((await dearest.cursorPage({ size: 2, after: next })).items)).toEqual([4]);
      expect(await dearest.fromQuery({ orderBy: 'price' }, { orderBy: ['price'] }).valuesList('id')).toEqual([
        3, 2, 5,
      ]);
    });

    test('NULLs are one group, and a prefetch has groups for each parent', async () => {
      expect(await shops.distinct('city').valuesList('id')).toEqual([1, 3]);
      const found = await shops.prefetchRelated('sales', (own) => own.distinct('item')).all();
      expect(found.map((shop) => ids(shop.sales.items))).toEqual([[1, 2], [4, 5], []]);
    });

    test('update changes only those rows', () =>
      undone(async () => {
        expect(await dearest.update({ units: 0 }, { all: true })).toBe(3);
        expect(await sales.filter({ units: 0 }).valuesList('id')).toEqual([2, 4, 5]);
      }));
  });

  describe('a prefetch with as', () => {
    test('stands beside the relation, which may be loaded in other ways too', async () => {
      const shop = await shops
        .prefetchRelated('sales', (own) => own.orderBy('-id').limit(1).fields('item'), { as: 'latest' })
        .prefetchRelated('sales', (own) => own.filter({ item: 'jam' }), { as: 'jams' })
        .selectRelated('sales')
        .annotate({ n: count('sales') })
        .get({ id: 1 });
      expect({ jams: ids(shop.jams), sales: ids(shop.sales.items) }).toEqual({ jams: [2], sales: [1, 2, 3] });
      expect(shop.toJSON()).toMatchObject({ n: 3, latest: [{ id: 3, item: 'tea' }] });
    });

    test('works at the end of a longer path, and leaves the relation unloaded', async () => {
      const { shop } = await sales
        .prefetchRelated('shop__sales', (own) => own.limit(1), { as: 'earliest' })
        .get({ id: 5 });
      expect(ids(shop.earliest)).toEqual([4]);
      expect(() => shop.sales.items).toThrow(/not loaded/);
    });
  });

  test.each<[RegExp, () => unknown]>([
    [/rank\(\) needs a window/, () => sales.annotate({ v: rank() })],
    [/straight after an aggregate/, () => F('id').over()],
    [/from another window/, () => numbered.annotate({ v: sum('n').over() })],
    [/cannot cross a to-many/, () => shops.annotate({ v: sum('sales__units').over() })],
    [/neither distinct/, () => sales.annotate({ v: count('item', { distinct: true }).over() })],
    [/takes no rows/, () => sales.annotate({ v: rank().over({ rows: [1, 1] }) })],
    [/rows takes \[before, after\]/, () => sales.annotate({ v: count().over({ rows: ['1', 1] }) })],
    [/rests on many/, () => numbered.groupBy('n')],
    [/groupBy\(\) cannot follow .* a filter on a window/, () => numbered.filter({ n: 1 }).groupBy('shop')],
    [/groupBy\(\) cannot follow distinct/, () => sales.distinct('item').groupBy('shop')],
    [/Annotate a subquery/, () => shops.annotate({ n: count('sales') }).groupBy('n')],
    [/takes aggregates/, () => sales.aggregate({ v: count().over() })],
    [/cannot follow groupBy/, () => sales.groupBy('item').distinct('item').all()],
    [/crosses a to-many/, () => shops.distinct('sales__item')],
    [/does not have yet/, () => shops.prefetchRelated('sales', (own) => own, { as: 'name' })],
    [/is taken/, () => shops.prefetchRelated('sales', (own) => own, { as: 'v' }).annotate({ v: F('id') })],
  ])('refuses with %s, and sends nothing', expectRefused);
});
