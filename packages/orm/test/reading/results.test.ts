import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  avg,
  count,
  DatabaseError,
  defineModel,
  F,
  field,
  MultipleMatchesError,
  max,
  min,
  NoMatchError,
  NotLoadedError,
  QueryDefinitionError,
  sql,
  sum,
  TransactionError,
  z,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { gate } from '../../../../test/support/gate.js';
import { rejection } from '../../../../test/support/rejection.js';
import { defineLibrary, ids } from './library.js';

interface Pageable {
  cursorPage(options: {
    after: string | null;
    size: number;
  }): Promise<{ items: { id: number }[]; next: string | null }>;
}

async function walk<Query extends Pageable>(query: Query, size: number, between?: () => Promise<unknown>) {
  const seen = [];
  let after: string | null = null;
  do {
    const page = await query.cursorPage({ after, size });
    seen.push(...page.items);
    after = page.next;
    await between?.();
  } while (after !== null && seen.length < 100);
  return seen;
}

const nullable = { nullable: true } as const;
const uuid = (digit: string): string => `${digit.repeat(8)}-0000-4000-8000-000000000000`;

/** Each kind of column, and the text of values that are close together or awkward, in ascending order. */
const KINDS = {
  small: [field.smallInteger(nullable), ['-32768', '0', '32767']],
  whole: [field.integer(nullable), ['9', '10', '2147483647']],
  big: [field.bigInteger(nullable), ['9007199254740992', '9007199254740993', '9007199254740994']],
  float: [field.float(nullable), ['-Infinity', '0.3', '0.30000000000000004', 'NaN']],
  decimal: [field.decimal(nullable), ['0.10000000000000000001', '0.10000000000000000002', '10']],
  string: [field.string({ ...nullable, maxLength: 5 }), ['', 'a "\\', 'null']],
  text: [field.text(nullable), ['a', 'b.c', 'z😀']],
  flag: [field.boolean(nullable), ['false', 'true']],
  uuid: [field.uuid(nullable), [uuid('0'), uuid('9'), uuid('a')]],
  bytes: [field.binary(nullable), ['\\x', '\\x00', '\\x5c']],
  at: [field.dateTime(nullable), ['2024-01-01 00:00:00.000001Z', '2024-01-01 00:00:00.000002Z', 'infinity']],
  local: [
    field.dateTime({ ...nullable, withTimezone: false }),
    ['0044-03-15 BC', '2024-03-10 02:30:00.000001', '2024-03-10 02:30:00.000002'],
  ],
  day: [field.date(nullable), ['0001-01-01', '2024-02-29', '2024-03-01']],
  time: [field.time(nullable), ['00:00', '00:00:00.000001', '24:00']],
  data: [field.json(nullable), ['null', '"42"', '42', '{"a": 1}']],
  list: [field.array(field.string(), nullable), ['{}', '{"a,b"}', '{b,c}']],
  span: [
    field.custom({
      ...nullable,
      sqlType: 'interval',
      schema: z.string(),
      toDatabase: String,
      fromDatabase: String,
    }),
    ['1 microsecond', '1 day', '1 month'],
  ],
} as const;

describe.each(backends)('results on $name', (backend) => {
  const sent: string[] = [];
  const db = backend.open({ onQuery: ({ sql }) => sent.push(sql) });
  const { Author, Book, Tag } = defineLibrary(db);
  const id = field.id();
  const Sample = defineModel('Sample', {
    database: db,
    fields: { id, ...Object.fromEntries(Object.entries(KINDS).map(([name, [kind]]) => [name, kind])) },
  });
  const Sale = defineModel('Sale', {
    database: db,
    orderBy: '-id',
    fields: {
      id,
      units: field.smallInteger(),
      big: field.bigInteger(),
      price: field.decimal({ precision: 6, scale: 2 }),
      weight: field.float(),
      version: field.version(),
    },
  });
  const Game = defineModel('Game', { database: db, fields: { id, name: field.text() } });
  const Player = defineModel('Player', {
    database: db,
    fields: {
      id,
      favourite: field.foreignKey(Game, { relatedName: 'fans' }),
      leastFavourite: field.foreignKey(Game, { relatedName: 'critics' }),
      played: field.manyToMany(Game, { through: 'Round' }),
    },
  });
  const Round = defineModel('Round', {
    database: db,
    fields: { id, player: field.foreignKey(Player), game: field.foreignKey(Game), score: field.integer() },
  });
  const Seat = defineModel('Seat', {
    database: db,
    primaryKey: ['game', 'number'],
    fields: { game: field.foreignKey(Game), number: field.integer() },
  });
  const [authors, books] = [Author.objects.orderBy('id'), Book.objects.orderBy('id')];
  const undone = (work: () => Promise<unknown>) => db.transaction(work, { rollback: true });

  beforeAll(async () => {
    await db.createTables();
    await Author.objects.bulkCreate([
      { name: 'Ann', rank: 10 },
      { name: 'Bo', rank: 10, mentorId: 1 },
      { name: 'Cy', rank: 5, mentorId: 1 },
    ]);
    await Book.objects.bulkCreate(
      Array.from({ length: 12 }, (_, at) => ({
        name: `b${at % 2}`,
        rank: at % 4 || null,
        authorId: 1 + Math.floor(at / 4),
      })),
    );
    const tags = await Tag.objects.bulkCreate([{ name: 'p' }, { name: 'q' }]);
    for (const book of await books.limit(2).all()) await book.tags.add(...tags);
    await Sale.objects.bulkCreate([
      { units: 30_000, big: 2n ** 60n, price: '0.10', weight: 0.5 },
      { units: 7, big: 1n, price: '0.20', weight: 2 },
    ]);
    await Game.objects.bulkCreate([{ name: 'go' }, { name: 'ludo' }]);
    await Player.objects.create({ favouriteId: 1, leastFavouriteId: 2 });
    await Round.objects.bulkCreate(
      [1, 2, 1, 1].map((gameId, at) => ({ playerId: 1, gameId, score: 10 ** at })),
    );
    await Seat.objects.bulkCreate([
      { gameId: 2, number: 1 },
      { gameId: 1, number: 2 },
      { gameId: 1, number: 1 },
    ]);
    await db.raw('alter table samples alter at type timestamptz, alter local type timestamp');
    await db.raw('insert into samples (id) select generate_series(1, 10)');
    for (const [name, [, values]] of Object.entries(KINDS)) {
      for (const [at, text] of values.entries())
        await db.raw(`update samples set "${name}" = '${text}' where id in (${5 - at}, ${10 - at})`);
    }
  });

  describe('rows', () => {
    test('get needs exactly one, within a slice too', async () => {
      expect(await rejection(books.get({ id: 99 }))).toBeInstanceOf(NoMatchError);
      expect(await rejection(books.get({ name: 'b0' }))).toBeInstanceOf(MultipleMatchesError);
      expect(await rejection(books.getOrNull({ name: 'b0' }))).toBeInstanceOf(MultipleMatchesError);
      expect(await books.getOrNull({ id: 99 })).toBeNull();
      expect([(await books.orderBy('-id').limit(1).get()).id, (await books.offset(11).get()).id]).toEqual([
        12, 12,
      ]);
    });

    test.each([
      [undefined, undefined, 1, 12, 12],
      [3, 2, 3, 5, 3],
      [5, 10, 11, 12, 2],
      [0, undefined, undefined, undefined, 0],
      [undefined, 12, undefined, undefined, 0],
    ])(
      'first, last, count and exists keep limit %s and offset %s',
      async (limit, offset, first, last, size) => {
        const limited = limit === undefined ? Book.objects : Book.objects.limit(limit);
        const query = offset === undefined ? limited : limited.offset(offset);
        expect([
          (await query.first())?.id,
          (await query.last())?.id,
          await query.count(),
          await query.exists(),
        ]).toEqual([first, last, size, size > 0]);
      },
    );

    test("orderBy replaces the model's order, and refinements may come in any order", async () => {
      expect([
        await Sale.objects.valuesList('id'),
        await Sale.objects.orderBy('big').orderBy('id').valuesList('id'),
      ]).toEqual([
        [2, 1],
        [1, 2],
      ]);
      expect(Sale.objects.orderBy().toSQL().sql).not.toContain('order by');
      expect(await Book.objects.limit(2).filter({ name: 'b1' }).orderBy('-id').valuesList('id')).toEqual([
        12, 10,
      ]);
    });

    test('a QuerySet is immutable, lazy and no promise', async () => {
      sent.length = 0;
      const narrowed = await books.filter({ name: 'b0' }).limit(1);
      expect(sent).toEqual([]);
      expect([await narrowed.count(), await books.count()]).toEqual([1, 12]);
    });

    test('an argument that a call cannot honour is refused, and not ignored', async () => {
      sent.length = 0;
      for (const call of ['all', 'first', 'last', 'count', 'exists'] as const)
        await expect(Reflect.apply(books[call], books, [{ name: 'x' }])).rejects.toThrow(
          `filter({ … }).${call}()`,
        );
      await expect(Reflect.apply(books.valuesList, books, ['id', 'name'])).rejects.toThrow('use values()');
      expect(() => Reflect.apply(books.limit, books, [10, 20])).toThrow('offset()');
      await expect(
        Reflect.apply(Book.prototype.save, new Book({ name: 'x' }), [{ updateFields: ['name'] }]),
      ).rejects.toThrow('no options');
      await expect(Reflect.apply(books.bulkUpdate, books, [[], ['name']])).rejects.toThrow(
        'no list of fields',
      );
      expect(sent).toEqual([]);
    });

    test('the error for a likely mistake names it', async () => {
      const book = await books.get({ id: 1 });
      const filtering = (where: object) => () => books.filter(where as never);
      expect(filtering({ author: authors.get({ id: 1 }) })).toThrow(/'author' was given a promise/);
      expect(filtering({ author: book })).toThrow(/of Author, but was given one of Book/);
      expect(filtering({ rank__year: 1 })).toThrow(/lte, range\.$/);
      expect(() => Seat.objects.filter({ pk: [1, 1] } as never)).toThrow('name gameId and number');
      await expect(db.raw('select * from absent')).rejects.toThrow('db.createTables()');
    });

    test('limit, count and sums count parents', async () => {
      const loaded = authors.selectRelated('books').filter({ books__name: 'b0' });
      expect((await loaded.limit(2).all()).map((author) => author.books.items.length)).toEqual([4, 4]);
      expect(await loaded.count()).toBe(3);
      expect(await loaded.aggregate({ total: sum('rank') })).toEqual({ total: 25 });
    });

    test.each(['selectRelated', 'prefetchRelated'] as const)(
      '%s keeps two keys to one model apart',
      async (load) => {
        const player = await Player.objects[load]('favourite', 'leastFavourite').get({
          favourite__name: 'go',
          leastFavourite__name: 'ludo',
        });
        expect([player.favourite.name, player.leastFavourite.name]).toEqual(['go', 'ludo']);
      },
    );

    test.each(['selectRelated', 'prefetchRelated'] as const)(
      'fields narrows a model, and what %s loads',
      async (load) => {
        const book = await books[load]('author', 'tags')
          .fields('name', 'author__rank')
          .excludeFields('tags__rank')
          .get({ id: 1 });
        expect(book.toJSON()).toMatchObject({
          id: 1,
          name: 'b0',
          author: { rank: 10 },
          tags: [{ name: 'p' }, { name: 'q' }],
        });
        for (const read of [() => book.rank, () => book.author.name, () => book.tags.items[0].rank])
          expect(read).toThrow(NotLoadedError);
      },
    );

    test('values and instances choose the same columns', async () => {
      const query = Sale.objects.filter({ id: 2 }).excludeFields('units', 'big', 'id').fields('units');
      expect(await query.values()).toEqual([{ id: 2, units: 7, version: 1 }]);
      expect({ ...(await query.get()) }).toEqual({ id: 2, units: 7, version: 1 });
    });

    test('a second refinement of a prefetch goes on from the first', async () => {
      const query = authors
        .prefetchRelated('books', (own) => own.filter({ name: 'b1' }))
        .prefetchRelated('books', (own) => own.orderBy('-rank').limit(1));
      expect((await query.all()).map((author) => ids(author.books.items))).toEqual([[4], [8], [12]]);
      const other = query.prefetchRelated('books', (own) => own.offset(1));
      expect((await other.all()).map((author) => ids(author.books.items))).toEqual([[2], [6], [10]]);
    });

    test('values gives a row for each child, and its slice counts parents', async () => {
      expect(
        await books
          .offset(1)
          .limit(2)
          .orderBy('id', '-tags__name')
          .values('id', 'author__name', 'tags__name'),
      ).toEqual([
        { id: 2, author__name: 'Ann', tags__name: 'q' },
        { id: 2, author__name: 'Ann', tags__name: 'p' },
        { id: 3, author__name: 'Ann', tags__name: null },
      ]);
    });

    test('distinct drops repeated values, of rows and of groups, before the slice', async () => {
      expect(await Book.objects.distinct().orderBy('-rank').limit(3).valuesList('rank')).toEqual([
        null,
        3,
        2,
      ]);
      expect(await Sale.objects.distinct().valuesList('version')).toEqual([1]);
      expect(await Sample.objects.distinct().orderBy('whole').valuesList('whole')).toEqual([
        9,
        10,
        2147483647,
        null,
      ]);
      expect(
        await Book.objects.groupBy('name', 'rank').distinct().orderBy('name').valuesList('name'),
      ).toEqual(['b0', 'b1']);
    });

    test('toSQL gives what all() sends, and explain its plan', async () => {
      const query = books.filter({ name: 'secret' }).limit(3);
      sent.length = 0;
      await query.all();
      expect(query.toSQL()).toEqual({ sql: sent[0], params: ['secret'] });
      expect(sent[0]).toMatch(/limit 3$/);
      expect(query.limit(129).toSQL().params).toEqual(['secret', 129]);
      expect(await query.explain()).not.toContain('actual');
      expect(await query.explain({ analyze: true })).toMatch(/Scan.* on books.*actual/);
    });
  });

  describe('computed values', () => {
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

    test.each(Object.keys(KINDS).filter((name) => name !== 'data' && name !== 'bytes'))(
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
      expect(
        await rejection(Sample.objects.aggregate({ n: max(F('whole').mul(F('whole'))) })),
      ).toBeInstanceOf(DatabaseError);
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
      ]).toEqual(['1', 1, 1n]);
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
      expect(await query.aggregate({ most: max('tagged'), ranks: sum('rank'), all: count('books') })).toEqual(
        { most: 4, ranks: 25, all: 12 },
      );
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
          .annotate({ names: sql<string>`string_agg(name, '' order by id)` })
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

  describe('pages', () => {
    test('paginate breaks ties by the key, and counts all pages', async () => {
      const page = async (number: number) => {
        const { items, total } = await Book.objects
          .orderBy('name')
          .selectRelated('tags')
          .paginate({ page: number, size: 5 });
        return [ids(items), total];
      };
      expect([await page(2), await page(3), await page(4)]).toEqual([
        [[11, 2, 4, 6, 8], 12],
        [[10, 12], 12],
        [[], 12],
      ]);
      await expect(page(0)).rejects.toThrow(QueryDefinitionError);
      await expect(books.limit(1).paginate({ page: 1, size: 5 })).rejects.toThrow(/Remove yours/);
    });

    test.each(Object.entries(KINDS))('cursorPage is exact for %s', async (name, [, values]) => {
      const ties = values.map((_, at) => [5 - at, 10 - at]);
      const nulls = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].filter((each) => !ties.flat().includes(each));
      const [up, down] = [ties.flat(), ties.toReversed().flat()];
      const walked = async (...order: unknown[]) => ids(await walk(Sample.objects.orderBy(...order), 1));
      expect(await walked(name)).toEqual([...up, ...nulls]);
      expect(await walked(F(name).desc({ nulls: 'last' }))).toEqual([...down, ...nulls]);
      expect(await walked(`-${name}`, '-id')).toEqual([...up, ...nulls].reverse());
    });

    test('cursorPage neither repeats nor misses a row while others are inserted', () =>
      undone(async () => {
        const query = Book.objects.orderBy('rank');
        const before = ids(await query.limit(99).all());
        let made = 0;
        const seen = ids(await walk(query, 3, () => Book.objects.create({ rank: [0, 2, null][made++ % 3] })));
        expect(seen.filter((each) => each <= 12)).toEqual(before);
        expect(new Set(seen).size).toBe(seen.length);
      }));

    test('cursorPage walks annotations, composite keys and loaded relations', async () => {
      const annotated = Author.objects.annotate({ mean: avg('pupils__rank'), third: F('rank').div(3.5) });
      expect(ids(await walk(annotated.orderBy('-mean', 'third'), 1))).toEqual([3, 2, 1]);
      expect((await walk(Seat.objects, 1)).map(({ pk }) => pk)).toEqual([
        [1, 1],
        [1, 2],
        [2, 1],
      ]);
      const loaded = await walk(authors.selectRelated('books').prefetchRelated('pupils').fields('name'), 2);
      expect(loaded.map((author) => [author.books.items.length, author.pupils.items.length])).toEqual([
        [4, 2],
        [4, 0],
        [4, 0],
      ]);
    });

    test('a row that is linked twice counts twice, in pages and in slices', async () => {
      const { played } = await Player.objects.get();
      expect((await walk(played.orderBy('-name'), 1)).map(({ through }) => through.score)).toEqual([
        10, 1, 100, 1000,
      ]);
      expect(await played.limit(2).aggregate({ total: sum('through__score') })).toEqual({ total: 101 });
    });

    test('a damaged or foreign cursor is refused, and nothing is sent', async () => {
      const query = Book.objects.orderBy('rank');
      const next = (await query.cursorPage({ size: 1 })).next as string;
      const foreign = [
        Book.objects.orderBy('-rank'),
        Book.objects.orderBy('name'),
        Author.objects.orderBy('rank'),
      ];
      const cursors = [
        ...(await Promise.all(foreign.map(async (other) => (await other.cursorPage({ size: 1 })).next))),
        ...[...next].map(
          (letter, at) => next.slice(0, at) + (letter === 'A' ? 'B' : 'A') + next.slice(at + 1),
        ),
        ...['', next.slice(0, -1), `${next}.`, [next], 7],
      ];
      sent.length = 0;
      for (const after of cursors)
        await expect(query.cursorPage({ after, size: 1 })).rejects.toThrow(/Book: The cursor is damaged/);
      expect(sent).toEqual([]);
    });

    test('iterate gives what all() does, and prefetches for each batch', async () => {
      const query = books
        .offset(1)
        .selectRelated('author')
        .prefetchRelated('tags')
        .annotate({ n: count('tags') });
      const seen = [];
      for await (const book of query.iterate({ batchSize: 4 }))
        seen.push([book.toJSON(), book.n, await book.tags.count()]);
      expect(seen).toEqual(
        (await query.all()).map((book) => [book.toJSON(), book.n, book.tags.items.length]),
      );
      expect(seen).toHaveLength(11);
      expect(() => books.iterate({ batchSize: 0 })).toThrow(QueryDefinitionError);
    });
  });

  describe('forUpdate', () => {
    const locking = books.forUpdate();

    test('needs a transaction', async () => {
      for (const read of [locking.all(), locking.count(), locking.values(), locking.iterate().next()].map(
        rejection,
      ))
        expect(await read).toBeInstanceOf(TransactionError);
    });

    test('works beside nullable joins, loaded lists and annotations', () =>
      undone(async () => {
        const query = locking
          .selectRelated('publisher', 'tags')
          .annotate({ n: count('tags') })
          .limit(2);
        expect([ids(await query.all()), await query.count(), await query.valuesList('n')]).toEqual([
          [1, 2],
          2,
          [2, 2],
        ]);
      }));

    test('is refused where it could lock nothing', () =>
      undone(async () => {
        await expect(locking.aggregate({ n: count() })).rejects.toThrow(/cannot lock/);
        await expect(locking.orderBy().groupBy('rank').all()).rejects.toThrow(/cannot lock/);
        await expect(locking.distinct().values('id')).rejects.toThrow(/cannot lock/);
        await expect(locking.limit(1).values('tags__name')).rejects.toThrow(/cannot lock/);
      }));

    test('in a subquery takes no more than its limit', () =>
      undone(async () => {
        const claimed = books.forUpdate({ skipLocked: true }).limit(2);
        expect(await Book.objects.filter({ id__in: claimed }).update({ name: 'taken' })).toBe(2);
      }));

    if (backend.name === 'postgres') {
      test('holds its own rows against others, who can skip them or fail at once', async () => {
        const [locked, finished] = [gate(), gate()];
        const holder = db.transaction(async () => {
          await locking.selectRelated('author').limit(2).all();
          locked.open();
          await finished.opened;
        });
        await locked.opened;
        try {
          expect(
            await db.transaction(() => books.forUpdate({ skipLocked: true }).limit(2).valuesList('id')),
          ).toEqual([3, 4]);
          expect(await db.transaction(() => authors.forUpdate({ noWait: true }).count())).toBe(3);
          expect(
            await rejection(db.transaction(() => books.forUpdate({ noWait: true }).first())),
          ).toMatchObject({ code: '55P03' });
        } finally {
          finished.open();
          await holder;
        }
      });
    }
  });
});
