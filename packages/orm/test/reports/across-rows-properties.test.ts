// Windows, conditional aggregates and subqueries over random related rows, against the same in plain JavaScript.
import { beforeAll, describe, expect, test } from '@jest/globals';
import * as modelsmith from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { defineLibrary } from '../reading/library.js';
import { Random } from '../reading/random.js';
import { populate } from '../reading/world.js';
import type { Loose } from './random-expressions.js';

const orm: Loose = modelsmith;
const { exists, F, not, outer } = orm;
const SEEDS = Array.from({ length: Number(process.env.TEST_SEEDS ?? 25) }, (_, at) => at + 1);

type Values = (number | null)[];
const present = (values: Values): number[] => values.filter((value) => value !== null);
const total = (values: Values): number => present(values).reduce((a, b) => a + b, 0);
const unlessEmpty = (compute: (values: number[]) => number) => (values: Values) =>
  present(values).length === 0 ? null : compute(present(values));
const AGGREGATES: Record<string, (values: Values) => unknown> = {
  count: (values) => present(values).length,
  sum: unlessEmpty(total),
  avg: unlessEmpty((values) => total(values) / values.length),
  min: unlessEmpty((values) => Math.min(...values)),
  max: unlessEmpty((values) => Math.max(...values)),
};
const rounded = (value: unknown): unknown =>
  typeof value === 'number' ? Math.round(value * 1e6) / 1e6 : value;
const nullsLast = (value: number | null): number => value ?? 99;
const unique = <Item>(items: Item[]): Item[] => [...new Set(items)];

/** A condition on the `rank` that a prefix leads to, and the same as a function of the row there. */
function rankCondition(random: Random, prefix = ''): [Loose, (row: Loose) => boolean] {
  const limit = random.below(3);
  const isAbove = (row: Loose): boolean => row.rank !== null && row.rank > limit;
  const above = { [`${prefix}rank__gt`]: limit };
  return random.pick<[Loose, (row: Loose) => boolean]>([
    [above, isAbove],
    [not(above), (row) => !isAbove(row)],
    [{ [`${prefix}rank__ne`]: limit }, (row) => row.rank !== limit],
    [{}, () => true],
  ]);
}

describe.each(backends)('across rows on $name', (backend) => {
  const db = backend.open();
  const library = defineLibrary(db);
  const [authors, books]: Loose[] = [
    library.Author.objects.orderBy('id'),
    library.Book.objects.orderBy('id'),
  ];
  let world: Loose;
  beforeAll(async () => {
    await db.createTables();
    world = await populate(library, new Random(7));
  });

  test.each(SEEDS)(
    'a window has one value however the rows are then picked or joined (seed %i)',
    async (seed) => {
      const random = new Random(seed);
      const [condition, holds] = rankCondition(random, 'publisher__');
      const [where, counts] = rankCondition(random);
      const name = [...Object.keys(AGGREGATES), 'rowNumber', 'rank', 'denseRank', 'lag', 'lead'][seed % 10];
      const [by, sign, partitioned] = [random.below(3), random.pick([1, -1]), random.below(3) > 0];
      const rows =
        name in AGGREGATES ? random.pick([undefined, [1, 0], [null, 1], [0, null], [2, -1]]) : undefined;
      const called =
        name in AGGREGATES
          ? orm[name]('id', { where })
          : /^l/.test(name)
            ? orm[name]('rank', by)
            : orm[name]();
      const window = called.over({
        partitionBy: partitioned ? 'author' : [],
        orderBy: sign > 0 ? 'rank' : '-rank',
        rows,
      });

      const picked: Loose[] = world.Book.filter((book: Loose) => holds(book.publisher ?? { rank: null }));
      const place = (book: Loose): number => sign * nullsLast(book.rank);
      const expected = picked.map((book) => {
        const peers = picked
          .filter((other) => !partitioned || other.authorId === book.authorId)
          .sort((a, b) => place(a) - place(b));
        const at = peers.indexOf(book);
        const before = peers.filter((other) => place(other) < place(book));
        const seen = rows
          ? peers.filter((_, other) => other >= at - (rows[0] ?? 99) && other <= at + (rows[1] ?? 99))
          : peers.filter((other) => place(other) <= place(book));
        const others: Loose = {
          rowNumber: at + 1,
          rank: before.length + 1,
          denseRank: unique(before.map(place)).length + 1,
          lag: peers[at - by]?.rank ?? null,
          lead: peers[at + by]?.rank ?? null,
        };
        return [
          book.id,
          rounded(name in others ? others[name] : AGGREGATES[name](seen.filter(counts).map(({ id }) => id))),
        ];
      });

      const query = books.annotate({ w: window }).filter(condition);
      const pairs = (found: Loose[]) => [...new Map(found.map(({ id, w }) => [id, rounded(w)]))];
      expect(pairs(await query.all())).toEqual(expected);
      expect(pairs(await query.offset(2).limit(5).values('id', 'w', 'tags__name'))).toEqual(
        expected.slice(2, 7),
      );
      expect(pairs(await query.filter({ w__lte: 2 }).all())).toEqual(
        expected.filter(([, w]) => w !== null && w <= 2),
      );
      const { next } = await query.cursorPage({ size: 1 });
      expect(pairs((await query.cursorPage({ size: 99, after: next })).items)).toEqual(expected.slice(1));
    },
  );

  test.each(SEEDS)(
    'an aggregate of children agrees for a row, for a group and for all rows (seed %i)',
    async (seed) => {
      const random = new Random(seed);
      const steps = random.pick([
        ['books'],
        ['books', 'tags'],
        ['mentor', 'books'],
        ['pupils', 'books'],
        ['mentor', 'pupils'],
      ]);
      const path = steps.join('__');
      const [where, holds] = rankCondition(random, `${path}__`);
      const [name, distinct] = [[...Object.keys(AGGREGATES), 'collect'][seed % 6], random.below(3) === 0];
      const value = F(`${path}__id`).mod(4).add(F('rank').orElse(5));
      const aggregate = orm[name](value, { where, distinct, ...(name === 'collect' && { orderBy: value }) });
      const over = (owners: Loose[]): unknown => {
        const values = owners.flatMap((owner) =>
          steps
            .reduce((rows, step) => rows.flatMap((row) => row[step] ?? []), [owner])
            .filter(holds)
            .map(({ id }) => (id % 4) + (owner.rank ?? 5)),
        );
        const counted = distinct ? unique(values) : values;
        return name === 'collect' ? counted.sort((a, b) => a - b) : rounded(AGGREGATES[name](counted));
      };
      const all: Loose[] = world.Author;
      const ranks = unique(all.map(({ rank }) => rank)).sort((a, b) => nullsLast(a) - nullsLast(b));

      const query = authors.annotate({ v: aggregate });
      expect((await query.valuesList('v')).map(rounded)).toEqual(all.map((author) => over([author])));
      expect((await query.groupBy('rank').orderBy('rank').valuesList('v')).map(rounded)).toEqual(
        ranks.map((rank) => over(all.filter((author) => author.rank === rank))),
      );
      expect(rounded((await authors.offset(3).aggregate({ v: aggregate })).v)).toEqual(over(all.slice(3)));
    },
  );

  test.each(SEEDS)('a subquery reads the row around it (seed %i)', async (seed) => {
    const random = new Random(seed);
    const [condition, holds] = rankCondition(random);
    const [own, path, read] = random.pick<[string, string, (book: Loose) => unknown]>([
      ['authorId', 'author', (book) => book.authorId],
      ['rank', 'author__rank', (book) => book.author?.rank ?? null],
      ['publisherId', 'rank', (book) => book.rank],
    ]);
    const [name, skipped] = [Object.keys(AGGREGATES)[seed % 5], random.below(2)];
    const related = books.filter({ [own]: outer(path), id__ne: outer('id') }).filter(condition);
    const query = books.annotate({
      any: exists(related),
      total: related.scalar(orm[name]('rank')),
      first: related.orderBy('-rank').offset(skipped).scalar('id'),
    });
    const expected = world.Book.map((book: Loose) => {
      const rows = world.Book.filter(
        (other: Loose) => other !== book && read(book) !== null && other[own] === read(book) && holds(other),
      );
      const first =
        rows.toSorted((a: Loose, b: Loose) => nullsLast(b.rank) - nullsLast(a.rank))[skipped]?.id ?? null;
      return {
        id: book.id,
        any: rows.length > 0,
        total: rounded(AGGREGATES[name](rows.map(({ rank }: Loose) => rank))),
        first,
      };
    });
    expect(
      (await query.values('id', 'any', 'total', 'first')).map((row: Loose) => ({
        ...row,
        total: rounded(row.total),
      })),
    ).toEqual(expected);
    expect(await books.exclude(exists(related)).valuesList('id')).toEqual(
      expected.flatMap(({ id, any }: Loose) => (any ? [] : id)),
    );
  });
});
