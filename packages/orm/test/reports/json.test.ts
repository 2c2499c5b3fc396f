import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import { count, defineModel, F, field, max, sum, z } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('keys inside JSON on $name', (backend) => {
  const db = backend.open();
  const Thing = defineModel('Thing', {
    database: db,
    orderBy: 'id',
    fields: {
      id: field.id(),
      data: field.json(z.unknown(), { nullable: true }),
      specs: field.json(
        z.object({ size: z.number(), sold: z.boolean().optional(), code: z.string().optional() }),
        { default: { size: 1 } },
      ),
    },
  });
  const things = Thing.objects;

  beforeAll(async () => {
    await db.createTables();
    await things.bulkCreate([
      { data: { v: 9, other: 9, list: ['a', 'b'] }, specs: { size: 10, sold: true, code: '7' } },
      { data: { v: 10.5, other: 2, list: { 0: 'a', '-1': 'b' } }, specs: { size: 2.5 } },
      { data: { v: '10', other: '1' } },
      { data: { v: 'Nine lives' } },
      { data: { v: null } },
      { data: { v: [9, 'Nine'] } },
      { data: { v: { k: 1, j: 2 }, a__b: { in: true }, '"\\.$': 1 } },
      { data: { v: true } },
      { data: ['v'] },
      { data: null },
    ]);
  });

  test.each<[object, number[]]>([
    [{ data__v: 9 }, [1]],
    [{ data__v: '10' }, [3]],
    [{ data__v: true }, [8]],
    [{ data__v: { j: 2, k: 1 } }, [7]],
    [{ data__v: null }, [5]],
    [{ data__v__isnull: true }, [9, 10]],
    [{ data__v__ne: 9 }, [2, 3, 4, 5, 6, 7, 8, 9, 10]],
    [{ data__v__ne: null }, [1, 2, 3, 4, 6, 7, 8, 9, 10]],
    [{ data__v__gt: 9 }, [2]],
    [{ data__v__lt: '9' }, [3]],
    [{ data__v__range: [0, 10] }, [1]],
    [{ data__v__in: [9, '10', null] }, [1, 3, 5]],
    [{ data__v__contains: 'Nine' }, [4]],
    [{ data__v__contains: ['Nine'] }, [6]],
    [{ data__v__contains: { k: 1 } }, [7]],
    [{ data__v__istartswith: 'nine' }, [4]],
    [{ data__v__endswith: '9' }, []],
    [{ data__hasKey: 'v' }, [1, 2, 3, 4, 5, 6, 7, 8]],
    [{ data__v__hasKey: 'k' }, [7]],
    [{ data__list__0: 'a' }, [1, 2]],
    [{ 'data__list__-1': 'b' }, [2]],
    [{ data__v__0__isnull: false }, [6]],
    [{ data__v: F('data__other') }, [1]],
    [{ data__v__gt: F('data__other') }, [2, 3]],
    [{ data__v__gt: F('id').add(8) }, [2]],
    [{ id: F('data__other') }, [2]],
    [{ data__other__in: things }, [1, 2]],
  ])('%p picks %p (case %#)', async (condition, ids) => {
    expect(await things.filter(condition).valuesList('id')).toEqual(ids);
    expect(await things.exclude(condition).count()).toBe(10 - ids.length);
  });

  test('a key reads as its value, and at() reaches the keys that a path cannot spell', async () => {
    expect(await things.valuesList('data__v')).toEqual([
      9,
      10.5,
      '10',
      'Nine lives',
      null,
      [9, 'Nine'],
      { k: 1, j: 2 },
      true,
      null,
      null,
    ]);
    const query = things.annotate({
      flag: F('data').at('a__b', 'in'),
      odd: F('data').at('"\\.$'),
      item: F('data__v').at(0),
    });
    expect(await query.filter({ flag: true }).values('id', 'odd')).toEqual([{ id: 7, odd: 1 }]);
    expect(await query.filter({ item__gt: 1 }).valuesList('id')).toEqual([6]);
  });

  test('numbers sort and add as numbers, and null groups with what is missing', async () => {
    expect(await things.orderBy('-specs__size').limit(2).valuesList('specs__size')).toEqual([10, 2.5]);
    expect(await things.aggregate({ total: sum('data__v'), largest: max('specs__size') })).toEqual({
      total: 19.5,
      largest: 10,
    });
    expect(await things.groupBy('data__v').annotate({ n: count() }).filter({ n__gt: 1 }).all()).toEqual([
      { data__v: null, n: 3 },
    ]);
    const computed = {
      or: F('data__v').orElse('none'),
      least: F('data__v').atLeast(10),
      loud: F('data__v').upper(),
      whole: F('data__v').cast(field.integer()),
    };
    expect(
      await things
        .filter({ id__in: [2, 4, 5] })
        .annotate(computed)
        .values('or', 'least', 'loud', 'whole'),
    ).toEqual([
      { or: 10.5, least: 10.5, loud: null, whole: 11 },
      { or: 'Nine lives', least: 10, loud: 'NINE LIVES', whole: null },
      { or: 'none', least: 10, loud: null, whole: null },
    ]);
  });

  test('a request reaches only the listed keys, and its text is read as the schema says', async () => {
    const allowed = { filter: ['specs__size__gt', 'specs__size__in', 'specs__sold', 'specs__code'] };
    const ids = (text: string) => things.fromQuery(new URLSearchParams(text), allowed).valuesList('id');
    expect(await ids('specs__size__gt=2')).toEqual([1, 2]);
    expect(await ids('specs__size__in=2.5,10&specs__sold=true&specs__code=7')).toEqual([1]);
    expect(() => ids('specs__size__gt=big')).toThrow(/must be a finite number/);
    expect(() => ids('specs__secret=1')).toThrow(/is not allowed/);
  });

  test('a near miss of a lookup is a key, and warns once', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    try {
      for (const key of [
        'data__contians',
        'data__contians',
        'data__v__startsWith',
        'data__id',
        'data__ranges__exact',
      ])
        things.filter({ [key.replace('data', `data__${backend.name}`)]: 'a' });
      expect(warn.mock.calls.map(([text]) => /mean the lookup '(\w+)'/.exec(text)?.[1])).toEqual([
        'contains',
        'startswith',
      ]);
    } finally {
      warn.mockRestore();
    }
  });

  test('whole values can be grouped by', async () => {
    const groups = things.groupBy('specs').annotate({ n: count() });
    expect(await groups.orderBy('-n').first()).toEqual({ specs: { size: 1 }, n: 8 });
    expect(await groups.orderBy('specs').all()).toHaveLength(3);
  });

  test('keys are bound, and limited in number', async () => {
    expect(things.filter({ "data__a'--": 1 }).toSQL().sql).toBe(things.filter({ data__b: 1 }).toSQL().sql);
    expect(things.filter({ [`data${'__k'.repeat(32)}`]: 1 }).toSQL().params).toContain('k');
    expect(() => things.filter({ [`data${'__k'.repeat(33)}`]: 1 })).toThrow(/at most 32 keys/);
    expect(() => things.filter({ data__v__gt: true })).toThrow(/needs a number or a string/);
    await expect(things.aggregate({ v: max('data__v') })).rejects.toThrow(/with cast\(\)/);
  });
});
