import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { count, createDatabase, defineModel, F, field, index } from 'modelsmith';
import { backends, postgres } from '../../../../test/support/backends.js';
import { tsx } from '../../../../test/support/run.js';

const NEW_YORK = { zone: 'America/New_York' };
const at = (text: string): Date => new Date(`${text}Z`);

function defineEvent(database: unknown) {
  return defineModel('Event', {
    database,
    orderBy: 'id',
    constraints: [index('at'), index('on')],
    fields: {
      id: field.id(),
      at: field.dateTime(),
      bare: field.dateTime({ withTimezone: false }),
      on: field.date(),
      clock: field.time({ default: '13:05:59.5' }),
    },
  });
}

const INSTANTS = [
  '2020-12-31T23:59:59.999',
  '2021-01-01T00:00',
  '2024-02-29T12:00',
  '2024-03-09T07:30',
  '2024-11-03T06:30',
  '2024-12-30T03:00',
];
const ROWS = INSTANTS.map((text) => ({ at: at(text), bare: at(text), on: text.slice(0, 10) }));

describe.each(backends)('dates on $name', (backend) => {
  const db = backend.open();
  const events = defineEvent(db).objects;
  beforeAll(async () => {
    await db.createTables();
    await events.bulkCreate(ROWS);
  });

  /** In a session whose zone is neither UTC nor that of any question. */
  const elsewhere = <T>(work: () => Promise<T>): Promise<T> =>
    db.transaction(async () => {
      await db.raw(backend.pick({ postgres: "set local time zone 'Pacific/Chatham'", other: 'select 1' }));
      return work();
    });

  describe.each(['at', 'bare'])('the column %s', (name) => {
    const column = F(name);
    test.each<[string, number, unknown, unknown]>([
      ['the first of January can be in week 53', 2, F(`${name}__week`), 53],
      ['and so in the ISO year before', 2, F(`${name}__isoYear`), 2020],
      [
        'the last Monday of December can start week 1',
        6,
        F(`${name}__isoYear`)
          .mul(100)
          .add(F(`${name}__week`)),
        202501,
      ],
      ['where it is still Sunday, it does not', 6, column.part('week', NEW_YORK), 52],
      ['a step is in UTC', 1, F(`${name}__time`), '23:59:59.999'],
      ['a second drops its fraction', 1, F(`${name}__second`), 59],
      ['a zone has a date of its own', 2, column.part('date', NEW_YORK), '2020-12-31'],
      ['a year after 29 February is the 28th', 3, column.add({ years: 1 }), at('2025-02-28T12:00')],
      ['months stop at the end of the month', 1, column.sub({ months: 10 }), at('2020-02-29T23:59:59.999')],
      [
        'a day into summer time is 23 hours',
        4,
        column.add({ hours: 5 }).add({ days: 1 }, NEW_YORK),
        at('2024-03-10T11:30'),
      ],
      ['24 hours are not', 4, column.add({ hours: 24 }, NEW_YORK), at('2024-03-10T07:30')],
      [
        'a time that the clocks skip is moved on',
        4,
        column.add({ days: 1 }, NEW_YORK),
        at('2024-03-10T07:30'),
      ],
      [
        'the day on which they go back starts in summer time',
        5,
        column.trunc('day', NEW_YORK),
        at('2024-11-03T04:00'),
      ],
      ['the repeated hour stays the one it was', 5, column.trunc('hour', NEW_YORK), at('2024-11-03T06:00')],
      [
        'an amount can be an expression',
        3,
        column.sub({ days: F('id'), minutes: F('id') }),
        at('2024-02-26T11:57'),
      ],
    ])('%s', async (_, id, v, expected) => {
      expect(await elsewhere(() => events.filter({ id }).annotate({ v }).valuesList('v'))).toEqual([
        expected,
      ]);
    });

    test.each<[string, unknown, number[]]>([
      ['year', 2020, [1]],
      ['year__gt', 2020, [2, 3, 4, 5, 6]],
      ['year__lte', '2021', [1, 2]],
      ['year__lt', 2020.5, [1]],
      ['year__lt', 99_999, [1, 2, 3, 4, 5, 6]],
      ['year__in', [2021, 1999], [2]],
      ['year__ne', 2024, [1, 2]],
      ['date', '2020-12-31', [1]],
      ['date__range', ['2021-01-01', '2024-02-29'], [2, 3]],
      ['date__weekday', 7, [5]],
      ['quarter', 4, [1, 5, 6]],
      ['ne', at(INSTANTS[0]), [2, 3, 4, 5, 6]],
    ])('filters by %s %p', async (key, value, ids) => {
      expect(await elsewhere(() => events.filter({ [`${name}__${key}`]: value }).valuesList('id'))).toEqual(
        ids,
      );
    });
  });

  test('dates and times have steps too, in groups, orders and requests', async () => {
    const years = events.fromQuery(
      { on__month__ne: '1', orderBy: '-on__year' },
      { filter: ['on__month__ne'], orderBy: ['on__year'] },
    );
    expect(await years.groupBy('on__year').aggregate({ n: count() })).toEqual([
      { on__year: 2024, n: 4 },
      { on__year: 2020, n: 1 },
    ]);
    const query = events
      .filter({ on__year: 2020 })
      .annotate({ start: F('clock').trunc('minute'), monday: F('on').trunc('week') });
    expect(await query.values('clock__second', 'start', 'monday__day')).toEqual([
      { clock__second: 59, start: '13:05:00', monday__day: 28 },
    ]);
  });

  test.each<[RegExp, () => unknown]>([
    [/'hour' is not a lookup on 'on'/, () => events.filter({ on__hour: 1 })],
    [/Did you mean 'year'/, () => events.filter({ at__yaer__gt: 1 })],
    [/trunc\('hour'\) needs a time or a dateTime/, () => events.orderBy(F('on').trunc('hour'))],
    [/with a zone needs a dateTime/, () => events.orderBy(F('on').part('day', NEW_YORK))],
    [/hours, minutes or seconds needs a dateTime/, () => events.orderBy(F('on').add({ hours: 1 }))],
    [/needs a whole number/, () => events.orderBy(F('on').add({ days: F('id').mul(0.5) }))],
    [/Did you mean 'month'/, () => F('at').trunc('months')],
    [/Did you mean 'days'/, () => F('at').add({ day: 1 })],
    ...['+02:00', 'CET', 'Mars/Olympus', "UTC'--"].map((zone): [RegExp, () => unknown] => [
      /an IANA name/,
      () => F('at').trunc('day', { zone }),
    ]),
  ])('refuses with %s (case %#)', (message, run) => {
    expect(run).toThrow(message);
  });
});

describe.each(backends)('indexes on $name', (backend) => {
  const db = backend.open();
  const events = defineEvent(db).objects.orderBy();
  beforeAll(async () => {
    await db.createTables();
    const days = Array.from({ length: 2000 }, (_, step) => new Date(step * 11 * 86_400_000));
    await events.bulkCreate(days.map((day) => ({ at: day, bare: day, on: day.toISOString().slice(0, 10) })));
    await db.raw(backend.pick({ mysql: 'analyze table events', other: 'analyze events' }));
  });
  const byIndex = backend.pick({
    postgres: /Index Cond: .*(at|"on") >=/,
    sqlite: /SEARCH events USING INDEX/,
    mysql: /Index range scan|"access_type": "range"/,
  });

  test.each([
    { at__year: 2024 },
    { at__year__gte: 2029 },
    { at__year__in: [1980, 2020] },
    { at__date: '2024-02-29' },
    { on__year: 2024 },
  ])('serve %p', async (condition) => {
    expect(await events.filter(condition).explain()).toMatch(byIndex);
  });

  test('do not serve a month, which is no range', async () => {
    expect(await events.filter({ at__month: 2 }).explain()).not.toMatch(byIndex);
  });
});

describe('with the process and the server in zones of their own', () => {
  const url = postgres.url();

  test('the answers stay the same', async () => {
    const db = createDatabase(url);
    await db
      .raw(`alter database ${new URL(url).pathname.slice(1)} set timezone = 'Pacific/Kiritimati'`)
      .finally(() => db.close());
    const program = fileURLToPath(new URL('programs/dates-in-zone.ts', import.meta.url));
    expect(JSON.parse(await tsx([program, url], { env: { TZ: 'America/Los_Angeles' } }))).toEqual({
      offset: 480,
      in2020: [1],
      leapDay: [2],
      weeks: [53, 9, 13],
      nextDays: ['2021-01-01T23:30:00.000Z', '2024-03-01T00:30:00.000Z', '2024-03-31T10:00:00.000Z'],
    });
  }, 60_000);
});
