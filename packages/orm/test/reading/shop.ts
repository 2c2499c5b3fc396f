import { beforeAll } from '@jest/globals';
import { defineModel, field, z } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';
import { defineLibrary } from './library.js';

const nullable = { nullable: true } as const;
const uuid = (digit: string): string => `${digit.repeat(8)}-0000-4000-8000-000000000000`;
const span = (sqlType: string) =>
  field.custom({ ...nullable, sqlType, schema: z.string(), toDatabase: String, fromDatabase: String });

/** Each kind of column, and the text of values that are close together or awkward, in ascending order. */
export const KINDS = {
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
  span: [span('interval'), ['1 microsecond', '1 day', '1 month']],
} as const;

export function sortableKinds(backend: Backend): string[] {
  return Object.keys(KINDS).filter((name) => name !== 'list' || backend.supports('arrayOrder'));
}

/** For the same columns, values that every database holds, in ascending order. */
const COMMON_VALUES = {
  small: [-32768, 0, 32767],
  whole: [9, 10, 2147483647],
  big: [2n ** 53n, 2n ** 53n + 1n, 2n ** 53n + 2n],
  float: [-Number.MAX_VALUE, 0.3, 0.30000000000000004, 1e300],
  decimal: KINDS.decimal[1],
  string: KINDS.string[1],
  text: KINDS.text[1],
  flag: [false, true],
  uuid: KINDS.uuid[1],
  bytes: [Uint8Array.of(), Uint8Array.of(0), Uint8Array.of(0x5c)],
  at: [new Date(-1), new Date(0), new Date('9999-12-31T23:59:59.999Z')],
  local: [new Date('0044-03-15'), new Date('2024-03-10T02:30:00.001Z'), new Date('2024-03-10T02:30:00.002Z')],
  day: KINDS.day[1],
  time: KINDS.time[1],
  data: ['', '42', 42, { a: 1 }],
  list: [[], ['a,b'], ['b', 'c']],
  span: ['1 day', '2 days', '3 days'],
};

/** A library, some sales and games, and a column of every kind, filled before the enclosing block. */
export function openShop(backend: Backend) {
  const sent: string[] = [];
  const db = backend.open({ onQuery: ({ sql }) => sent.push(sql) });
  const { Author, Book, Tag } = defineLibrary(db);
  const id = field.id();
  const Sample = defineModel('Sample', {
    database: db,
    fields: {
      id,
      ...Object.fromEntries(Object.entries(KINDS).map(([name, [kind]]) => [name, kind])),
      ...backend.pick({
        mysql: {
          decimal: field.decimal({ ...nullable, precision: 22, scale: 20 }),
          span: span('varchar(20)'),
        },
        other: {},
      }),
    },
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
    await Sample.objects.bulkCreate(Array(10).fill({}));
    if (backend.dialect !== 'postgres') {
      for (const [name, values] of Object.entries(COMMON_VALUES)) {
        for (const [at, value] of values.entries())
          await Sample.objects.filter({ id__in: [5 - at, 10 - at] }).update({ [name]: value });
      }
      return;
    }
    // Postgres also holds values that no field would write, such as NaN and microseconds.
    await db.raw('alter table samples alter at type timestamptz, alter local type timestamp');
    for (const [name, [, values]] of Object.entries(KINDS)) {
      for (const [at, text] of values.entries())
        await db.raw(`update samples set "${name}" = '${text}' where id in (${5 - at}, ${10 - at})`);
    }
  });

  return { db, sent, Author, Book, Sample, Sale, Player, Seat, authors, books, undone };
}
