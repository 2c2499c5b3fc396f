import { describe, expect, test } from '@jest/globals';
import { avg, count, exists, F, field, max, outer, sql, sum, typed } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { openSales } from './sales.js';

describe.each(backends)('subqueries on $name', (backend) => {
  const { Sale, shops, sales, undone, expectRefused } = openSales(backend);
  const own = sales.filter({ shop: outer('pk') });

  test('a subquery keeps its default scope and its order', async () => {
    const query = shops.annotate({
      sells: exists(own),
      ever: exists(own.unscoped()),
      n: own.scalar(count()),
      dearest: own.orderBy('-price').scalar('item'),
    });
    expect(await query.values('sells', 'ever', 'n', 'dearest')).toEqual([
      { sells: true, ever: true, n: 3, dearest: 'jam' },
      { sells: true, ever: true, n: 2, dearest: 'oil' },
      { sells: false, ever: true, n: 0, dearest: null },
    ]);
  });

  test('scalar takes an annotation from the first row, and an aggregate from all rows or the first group', async () => {
    const query = shops.filter({ id: 1 }).annotate({
      row: shops.annotate({ n: count('sales') }).scalar('n'),
      all: shops.scalar(count('sales')),
      group: own.groupBy('item').orderBy('-item').scalar(sum('units')),
    });
    expect(await query.values('row', 'all', 'group')).toEqual([{ row: 3, all: 5, group: 7 }]);
  });

  backend.testWith('outerInDerived')('an aggregate runs over a slice of the rows', async () => {
    const sliced = own.limit(2).scalar(sum('units').add(outer('id')));
    expect(await shops.annotate({ sliced }).valuesList('sliced')).toEqual([8, 6, null]);
  });

  test('rows are grouped by how many children they have', async () => {
    const sizes = shops.annotate({ size: own.filter({ item: 'jam' }).scalar(count()) }).groupBy('size');
    expect(
      await sizes
        .annotate({ n: count(), units: sum('sales__units') })
        .orderBy('-size')
        .all(),
    ).toEqual([
      { size: 1, n: 1, units: 12 },
      { size: 0, n: 2, units: 4 },
    ]);
  });

  test('each of many subqueries side by side holds', async () => {
    let query = shops;
    for (let units = 12; units > 1; units--)
      query = query
        .filter({ sales__units__lt: units }, exists(own.filter({ units__lt: units })))
        .filter({ id__in: sales.filter({ units__lt: units }).fields('shop') })
        .exclude(exists(own.filter({ units: units + 5 })));
    expect(await query.valuesList('name')).toEqual(['South']);
  });

  test('a nest of subqueries keeps its answer, also where it is negated or holds NULL', async () => {
    let query = shops.filter({ city__in: shops.filter({ id__gt: 1 }).fields('city') });
    for (let level = 0; level < 2; level++) {
      const others = shops.exclude({ id__in: query });
      query = shops.exclude(exists(shops.filter({ id: outer('id'), id__in: others })));
    }
    expect(await query.valuesList('name')).toEqual(['North', 'South']);
  });

  test('outer works in __in, in annotations and two levels up', async () => {
    const ids = (condition: unknown) => sales.filter(condition).valuesList('id');
    expect(await ids({ id__in: sales.filter({ shop: outer('shop') }).fields('units') })).toEqual([2]);
    expect(
      await ids(exists(sales.annotate({ more: F('units').sub(outer('units')) }).filter({ more: 4 }))),
    ).toEqual([4]);
    const elsewhere = sales.filter({ shop: outer('pk'), item: outer(outer('item')) });
    expect(await ids(exists(shops.filter({ pk__ne: outer('shop') }, exists(elsewhere))))).toEqual([1, 3, 4]);
  });

  test("a fragment in a subquery on the same table means the subquery's row", async () => {
    const larger = (column: unknown) => sales.filter(sql`${column} > ${outer('units')}`);
    for (const column of [sql`units`, sql`sales.units`, Sale.table.units, F('units')])
      expect(await sales.exclude(exists(larger(column))).valuesList('id')).toEqual([2, 3]);
  });

  test("a group can read, and be, a subquery's value", async () => {
    const highest = sales
      .unscoped()
      .filter({ item: outer('item') })
      .scalar(max('units'));
    expect(await sales.groupBy('item').annotate({ highest }).orderBy('item').valuesList('highest')).toEqual([
      5, 9, 5,
    ]);
    expect(
      await shops
        .annotate({ sells: exists(own) })
        .groupBy('sells')
        .orderBy('sells')
        .aggregate({ n: count() }),
    ).toEqual([
      { sells: false, n: 1 },
      { sells: true, n: 2 },
    ]);
    const byLength = shops
      .annotate({ letters: F('name').length() })
      .groupBy('letters')
      .orderBy('letters');
    expect(
      await byLength
        .annotate({ n: sales.filter({ units: outer('letters') }).scalar(count()) })
        .valuesList('n'),
    ).toEqual([1, 2]);
  });

  test('a write picks its rows by a subquery', () =>
    undone(async () => {
      expect(
        await sales
          .filter({ price__gt: sales.filter({ item: outer('item') }).scalar(avg('price')) })
          .delete(),
      ).toBe(1);
      expect(await sales.valuesList('id')).toEqual([1, 2, 3, 5]);
    }));

  test.each<[RegExp, () => unknown]>([
    [/outer\(\) needs an enclosing query/, () => own.all()],
    [/outer\(\) needs an enclosing query/, () => own.filter({ id: 1 }).delete({ all: true })],
    [/outer\(\) needs an enclosing query/, () => sales.get({ id: outer('id') })],
    [/cannot use outer/, () => shops.prefetchRelated('sales', (each) => each.filter({ id: outer('id') }))],
    [/Shop has no field 'nmae'/, () => shops.filter(exists(sales.filter({ item: outer('nmae') })))],
    [/cannot be compared with text/, () => shops.filter(exists(sales.filter({ units: outer('name') })))],
    [/neither a to-many path/, () => shops.filter(exists(sales.filter({ id: outer('sales') })))],
    [/must read a field of its own query/, () => shops.annotate({ v: sales.scalar(sum(outer('id'))) })],
    [/cannot cross a to-many/, () => sales.annotate({ v: shops.scalar('sales__units') })],
    [/cannot lock/, () => shops.filter(exists(own.forUpdate()))],
    [/exists\(\) takes a QuerySet/, () => exists({ id: 1 })],
    [
      /'id' has no single value/,
      () =>
        shops
          .groupBy('city')
          .annotate({ v: exists(own) })
          .all(),
    ],
    [
      /a group's aggregate/,
      () =>
        shops
          .groupBy('city')
          .annotate({ n: count() })
          .annotate({ v: exists(sales.filter({ units: outer('n') })) })
          .all(),
    ],
    [
      /cannot name its table/,
      () =>
        sales
          .annotate({
            v: sales
              .filter({ id: outer('id') })
              .scalar(typed(field.integer(), sql`(select ${Sale.table.units})`).add(count())),
          })
          .all(),
    ],
  ])('refuses with %s, and sends nothing (case %#)', expectRefused);
});
