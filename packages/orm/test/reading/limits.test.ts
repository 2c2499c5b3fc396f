import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  and,
  createDatabase,
  type Database,
  defineModel,
  F,
  field,
  not,
  or,
  QueryDefinitionError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import { defineLibrary, ids, type Library } from './library.js';

const repeat = <T>(times: number, start: T, step: (value: T, at: number) => T): T => {
  let value = start;
  for (let at = 0; at < times; at++) value = step(value, at);
  return value;
};
const mentors = (depth: number): string => Array(depth).fill('mentor').join('__');
const nested = (depth: number) =>
  repeat<object>(depth, { id: 1 }, (inner, at) => (at % 2 ? and : or)(inner, { id: 1 }));
const subqueries = (authors: Library['Author']['objects'], depth: number) =>
  repeat(depth, authors.filter({ id: 1 }), (inner) => authors.filter({ id__in: inner }));
const sums = (length: number) => repeat(length, F('id'), (inner) => inner.add(1));
const json = (depth: number) => repeat<unknown>(depth, 1, (inner) => [inner]);

function defineModels(database: Database) {
  const Thing = defineModel('Thing', { database, fields: { id: field.id(), data: field.json() } });
  return { Thing, authors: defineLibrary(database).Author.objects.orderBy('id') };
}

describe.each(backends)('limits on $name', (backend) => {
  const db = backend.open();
  const { Thing, authors } = defineModels(db);

  beforeAll(async () => {
    await db.createTables();
    await authors.bulkCreate([{ rank: 1 }, { rank: 2 }, {}]);
  });

  test('what is at a limit runs', async () => {
    expect(
      await authors
        .filter({ [`${mentors(16)}__name__isnull`]: true })
        .selectRelated(mentors(16))
        .all(),
    ).toHaveLength(3);
    expect(await authors.filter(nested(100)).count()).toBe(1);
    expect(await authors.filter(repeat<object>(100, { id: 1 }, (inner) => not(inner))).count()).toBe(1);
    expect(await subqueries(authors, backend.supports('deepSubqueries') ? 100 : 20).count()).toBe(1);
    expect(await authors.annotate({ n: sums(100) }).valuesList('n')).toEqual([101, 102, 103]);
    expect(await Thing.objects.filter({ data: json(100) }).count()).toBe(0);
    expect((await authors.paginate({ page: 1, size: 10_000 })).total).toBe(3);
    const ordered = authors.orderBy(...Array(100).fill('rank'));
    expect(
      ids((await ordered.cursorPage({ size: 5, after: (await ordered.cursorPage({ size: 1 })).next })).items),
    ).toEqual([2, 3]);
  });
});

describe('limits', () => {
  const sent: string[] = [];
  const { Thing, authors } = defineModels(
    createDatabase('pglite:memory', { onQuery: ({ sql }) => sent.push(sql) }),
  );

  test('10,000 conditions, chained one call at a time, are one level and one statement', () => {
    const chain = repeat<object>(9999, { books__rank: 0 }, (all, at) => and(all, { books__id__gt: -at }));
    const { sql, params } = authors.filter(chain).toSQL();
    expect([sql.match(/exists/g)?.length, params.length]).toEqual([1, 10_000]);
  });

  test.each<[RegExp, () => unknown]>([
    [/at most 16 relations/, () => authors.filter({ [mentors(17)]: 1 })],
    [/at most 16 relations/, () => authors.selectRelated(mentors(17))],
    [/at most 16 relations/, () => authors.fields(`${mentors(17)}__name`)],
    [/at most 16 relations/, () => authors.orderBy(mentors(100_000))],
    [/at most 100 deep/, () => authors.filter(nested(101))],
    [/at most 100 deep/, () => authors.filter(nested(50_000))],
    [/at most 100 deep/, () => subqueries(authors, 101)],
    [/at most 100 deep/, () => authors.filter(not({ id__in: authors.filter(nested(99)) }))],
    [/at most 100 deep/, () => Thing.objects.filter({ data: json(101) })],
    [/at most 100 deep/, () => Thing.objects.filter({ data__contains: json(100_000) })],
    [
      /at most 10000 conditions/,
      () => authors.filter(repeat<object>(100_000, { id: 0 }, (chain) => or(chain, { id: 1 }))),
    ],
    [
      /at most 10000 conditions/,
      () => authors.filter(repeat<object>(80, { id: 0 }, (half) => or(half, half))),
    ],
    [
      /at most 10000 conditions/,
      () => repeat(80, authors, (half) => authors.filter({ id__in: half, mentor__in: half })),
    ],
    [/at most 10000 conditions/, () => repeat(10_001, authors, (query) => query.filter({ id: 1 }))],
    [/at most 100 operations/, () => authors.orderBy(sums(101))],
    [/at most 100 operations/, () => authors.orderBy(sums(100_000))],
    [/at most 100 operations/, () => authors.orderBy(repeat(80, F('id'), (half) => half.add(half)))],
    [
      /at most 100 operations/,
      () =>
        repeat(80, authors.annotate({ n0: F('id') }), (query, at) =>
          query.annotate({ [`n${at + 1}`]: F(`n${at}`).add(F(`n${at}`)) }),
        ),
    ],
    [/at most 100 items/, () => authors.orderBy(...Array(101).fill('id'))],
    [/at most 1000 values/, () => authors.values(...Array(1001).fill('id'))],
    [/from 1 to 10000/, () => authors.paginate({ page: 1, size: 10_001 })],
    [/from 1 to 10000/, () => authors.cursorPage({ size: 10_001 })],
  ])('%s (case %#)', async (message, run) => {
    sent.length = 0;
    const error = await rejection((async () => run())());
    expect(error.message).toMatch(message);
    expect(error).toBeInstanceOf(QueryDefinitionError);
    expect(sent).toEqual([]);
  });
});
