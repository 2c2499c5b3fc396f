import { describe, expect, test } from '@jest/globals';
import {
  collect,
  count,
  DatabaseError,
  exists,
  F,
  field,
  max,
  not,
  or,
  outer,
  rank,
  sql,
  sum,
  typed,
  ValidationError,
  value,
  when,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { openSales } from './sales.js';

const repeat = <T>(times: number, start: T, step: (value: T) => T): T =>
  Array.from({ length: times }).reduce<T>(step, start);

describe.each(backends)('expressions on $name', (backend) => {
  const { db, shops, sales, undone, expectRefused } = openSales(backend);
  const first = async (v: unknown) => (await sales.filter({ id: 1 }).annotate({ v }).valuesList('v'))[0];
  const float = (number: number) => value(number).cast(field.float());

  test.each<[string, unknown, unknown]>([
    ['a decimal rounds to digits', F('price').mul('1.005').round(3), '2.513'],
    ['a half goes away from zero', F('price').mul(-1).round(), '-3'],
    ['a float rounds as it is written', float(2.675).round(2), 2.68],
    ['a float at a half is not rounded to even', float(2.5).cast(field.integer()), 3],
    ['a fraction is exact', value(0.1).add(0.2), 0.3],
    ['a bigint in value() keeps its kind', F('units').add(value(2n ** 60n)), 2n ** 60n + 2n],
    ['branches widen', when({ id: 2 }, F('price')).else(F('units')), expect.stringMatching(/^2(\.00)?$/)],
    ['strings in branches take the kind beside them', F('units').mul(when({ id: 1 }, '1.5').else('1')), 3],
    ['a constant by itself is text', value('12'), '12'],
    ['a number becomes text', F('price').cast(field.text()).concat(' kr'), '2.50 kr'],
    [
      'text becomes a number of that scale',
      value('1.256').cast(field.decimal({ precision: 4, scale: 2 })),
      '1.26',
    ],
    ['text is never cut', F('item').cast(field.string({ maxLength: 1 })), 'tea'],
    ['a boolean becomes a number', when({ item: 'tea' }).cast(field.integer()), 1],
    [
      'text becomes an instant',
      value('2024-02-29T23:00:00-02:00').cast(field.dateTime()),
      new Date('2024-03-01T01:00Z'),
    ],
    ...['2024-03-01T00:00:00Z', '2024-03-01 05:30+05:30', '2024-03-01T02:00:00+02', '2024-03-01'].map(
      (text): [string, unknown, unknown] => [
        `${text} becomes an instant`,
        value(text).cast(field.dateTime()),
        new Date('2024-03-01T00:00Z'),
      ],
    ),
    ['a remainder of zero has no sign', F('units').mul(-1n).mod('0.25').cast(field.text()), '0.00'],
    ['an instant becomes text', value(new Date(5)).cast(field.text()), '1970-01-01T00:00:00.005Z'],
    [
      'a typed fragment is an operand',
      typed(field.integer(), sql`${F('units')} + ${F('shop__name').length()}`).mul(2),
      14,
    ],
  ])('%s', async (_, expression, expected) => {
    expect(await first(expression)).toEqual(expected);
  });

  test('division by zero is an error, unless a branch or nullIf avoids it', async () => {
    const zero = F('units').sub(2);
    expect(await rejection(first(F('price').div(zero)))).toBeInstanceOf(DatabaseError);
    expect(await first(F('price').div(zero.nullIf(0)))).toBeNull();
    expect(await first(when({ units__ne: 2 }, F('price').div(zero)))).toBeNull();
  });

  test('an expression is the value of any lookup, and a boolean is a condition', async () => {
    const ids = (condition: unknown) => sales.filter(condition).valuesList('id');
    expect(await ids({ units__in: [F('id').add(1), 3] })).toEqual([1, 5]);
    expect(await ids({ units__range: [F('id'), 4] })).toEqual([1]);
    expect(await ids({ shop__city__icontains: F('item').slice(0, 1) })).toEqual([5]);
    expect(await ids({ item__contains: value('%') })).toEqual([]);
    expect(await sales.unscoped().filter(F('isVoid')).valuesList('id')).toEqual([6]);
  });

  test('a child that is not there matches nothing, even where NULL would', async () => {
    const query = shops.filter(
      or({ id__gt: F('sales__units').orElse(0).mul(9) }, { sales__item: 'oil' }, { name: 'North' }),
    );
    expect(await query.valuesList('name')).toEqual(['North', 'South']);
  });

  test('the parts of an or() that cross one relation share a subquery', async () => {
    const query = shops.filter(
      or(...['oil', 'a', 'b'].map((item) => ({ sales__item: item })), { name: 'Web' }),
    );
    expect(query.toSQL().sql.match(/exists/g)).toHaveLength(1);
    expect(await query.valuesList('name')).toEqual(['South', 'Web']);
  });

  test('a group is known again by an equal expression, and not by one with other constants', async () => {
    const groups = sales.annotate({ pairs: F('units').div(2) }).groupBy('pairs');
    const ordered = (by: number) => groups.orderBy(F('units').div(by).desc()).valuesList('pairs');
    expect(await ordered(2)).toEqual([2, 1, 0]);
    await expectRefused(/'units' has no single value/, () => ordered(3));
  });

  test('aggregates take conditions and methods', async () => {
    const totals = {
      teas: count({ where: { item: 'tea' } }),
      none: sum('units', { where: { item: 'ink' } }).orElse(0),
      share: sum('units', { where: not({ item: 'tea' }) })
        .mul(100)
        .div(sum('units')),
      prices: collect('price', { where: { item: 'tea' }, orderBy: '-units' }),
      cities: collect('shop__city', { distinct: true }),
      empty: collect('id', { where: { id: 0 } }),
    };
    expect(await sales.aggregate(totals)).toEqual({
      teas: 3,
      none: 0,
      share: 50,
      prices: ['2.25', '2.50', '3.00'],
      cities: ['Oslo'],
      empty: [],
    });
    expect(await shops.aggregate({ cities: collect('city') })).toEqual({ cities: ['Oslo', 'Oslo', null] });
    expect(
      await shops
        .orderBy(count('sales'))
        .filter({ id__lte: count('sales') })
        .valuesList('id'),
    ).toEqual([2, 1]);
  });

  test('children that rows share count once for each row', async () => {
    expect(await sales.aggregate({ n: count('shop__sales') })).toEqual({ n: 13 });
    expect(
      await sales
        .groupBy('item')
        .orderBy('item')
        .aggregate({ n: count('shop__sales') }),
    ).toEqual([
      { item: 'jam', n: 3 },
      { item: 'oil', n: 2 },
      { item: 'tea', n: 8 },
    ]);
  });

  test('a fragment resolves the expressions and conditions in it', async () => {
    expect(
      await sales.filter(sql`length(${F('shop__name')}) > 4 and ${not({ item: 'tea' })}`).valuesList('id'),
    ).toEqual([2, 5]);
    expect(await sales.groupBy('item').filter(sql`${count()} > ${1}`).valuesList('item')).toEqual(['tea']);
    expect(await sales.aggregate({ n: typed(field.integer(), sql`sum(${F('units')})`) })).toEqual({ n: 16 });
    expect(await rejection(db.raw(sql`select ${F('id')}`))).toBeInstanceOf(Error);
  });

  test('update computes from the row, its children and other rows', () =>
    undone(async () => {
      await shops.update(
        {
          takings: sum(F('sales__price').mul(F('sales__units'))).orElse(0),
          city: F('city').upper().orElse('none'),
        },
        { all: true },
      );
      expect(await shops.values('takings', 'city')).toEqual([
        { takings: '36.25', city: 'OSLO' },
        { takings: '32.97', city: 'OSLO' },
        { takings: '0.00', city: 'none' },
      ]);
      const most = sales.filter({ shop: outer('shop') }).scalar(max('units'));
      await sales
        .filter({ item: 'tea' })
        .update({ price: when({ shop__name: 'North' }, '1.10').else('2.20'), units: most });
      expect(await sales.filter({ item: 'tea' }).values('price', 'units')).toEqual([
        { price: '1.10', units: 5 },
        { price: '1.10', units: 5 },
        { price: '2.20', units: 3 },
      ]);
      const shop = await shops.get({ id: 3 });
      expect((await shop.update({ name: F('name').concat('shop') })).name).toBe('Webshop');
    }));

  test.each<[RegExp, object]>([
    [/can have a fraction/, { units: F('units').mul(1.5).abs() }],
    [/cannot take text/, { units: F('item').upper() }],
    [/by a window/, { units: rank().over() }],
    [/by an aggregate/, { units: max('units') }],
  ])('update refuses with %s', async (message, values) => {
    const error = await rejection(sales.update(values, { all: true }));
    expect(error).toBeInstanceOf(ValidationError);
    expect(error.message).toMatch(message);
  });

  test.each<[RegExp, () => unknown]>([
    [/lower\(\) needs text, and 'units' is integer/, () => first(F('units').lower())],
    [/round\(\) needs a number, and 'item' is text/, () => first(F('item').round())],
    [/needs values of one kind/, () => first(when({ id: 1 }, F('item')).else(F('units')))],
    [/A constant in orElse\(\) must be a string/, () => first(F('item').orElse(5))],
    [/cannot be undefined/, () => first(F('item').orElse(undefined))],
    [/cannot take null/, () => first(F('units').add(null))],
    [/until typed\(\) gives it one/, () => first(F('units').add(sql`1`))],
    [/cannot make date/, () => first(F('units').cast(field.date()))],
    [/take a plain field/, () => F('units').cast('text')],
    [/digits for round\(\) must be a whole number/, () => F('price').round('2); --')],
    [/empty condition in when/, () => first(when({}, 1))],
    [/must be a boolean/, () => sales.filter(F('units').add(1))],
    [/'where' in sum\(\) is undefined/, () => sum('units', { where: undefined })],
    [
      /order distinct values only by themselves/,
      () => sales.aggregate({ v: collect('item', { distinct: true, orderBy: 'id' }) }),
    ],
    [/has no single value/, () => sales.aggregate({ v: sum('units').add(F('units')) })],
    [/cannot take a QuerySet/, () => sales.filter(sql`id in ${shops}`)],
    [/cannot hold desc\(\)/, () => sales.orderBy(sql`${F('id').desc()}`)],
    [/at most 100 operations/, () => first(repeat(100_000, F('item'), (inner) => inner.lower()))],
    [/at most 100 operations/, () => first(repeat(50, F('item'), (inner) => inner.slice(-2)))],
    [
      /at most 100 (operations|deep)/,
      () => first(repeat(100_000, F('id'), (inner) => when(not({ id: inner }), 1))),
    ],
    [/at most 10000 conditions/, () => first(repeat(80, F('id'), (half) => when({ id: half }, half)))],
    [
      /at most 10000 conditions/,
      () => repeat(80, sales, (half) => sales.annotate({ a: exists(half), b: exists(half) })),
    ],
    [
      /at most 100 deep/,
      () =>
        sales.filter(
          exists(repeat(5000, sales, (inner) => sales.filter({ id: outer('id') }, exists(inner)))),
        ),
    ],
    [/at most 1000 branches/, () => repeat(1000, when({ id: 1 }, 1), (open) => open.when({ id: 1 }, 1))],
  ])('refuses with %s, and sends nothing (case %#)', expectRefused);

  test('constants are bound, so other values have the same SQL', () => {
    const query = (text: string, n: number) =>
      sales.annotate({ v: when({ units: n }, F('item').replace(text, '').slice(n)).else(text) }).toSQL().sql;
    expect(query("'; --", 1)).toBe(query('other', 2));
  });
});
