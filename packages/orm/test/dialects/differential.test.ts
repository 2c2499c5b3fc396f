// The same random writes and queries must give what they give on Postgres: equal values, and errors of equal classes.
// TEST_SEEDS=200 runs more of them.
import { beforeAll, describe, expect, test } from '@jest/globals';
import * as modelsmith from 'modelsmith';
import { type Backend, mysqlBackends, postgres, sqlite } from '../../../../test/support/backends.js';
import { Random } from '../reading/random.js';
import { RandomCalls } from './random-calls.js';

const { check, createModelFactory, field } = modelsmith;
const SEEDS = Array.from({ length: Number(process.env.TEST_SEEDS ?? 4) }, (_, at) => at + 1);
const WRITES = 40;
const READS_AFTER_EACH = 3;
const TABLES =
  "Promise.all([authors.values(), books.values(), books.values('id', 'fans__id').then((links) => links.map(Object.values).sort())])";
const nullable = true;

/** Gives a function that runs a call, and tells how it ended. */
function open(backend: Backend) {
  const db = backend.open();
  // Ids are given, since each database leaves other gaps after a failure.
  const define = createModelFactory({ database: db });
  const id = field.integer({ primaryKey: true });
  const Author = define('Author', {
    fields: { id, name: field.text(), mentor: field.foreignKey('self', { nullable, onDelete: 'setNull' }) },
    orderBy: 'id',
  });
  const Book = define('Book', {
    fields: {
      id,
      code: field.string({ maxLength: 30, unique: true }),
      rank: field.smallInteger(),
      author: field.foreignKey(Author, { nullable, relatedName: 'books' }),
      fans: field.manyToMany(Author, { relatedName: 'favourites' }),
      title: field.text({ nullable }),
      pages: field.integer({ nullable }),
      views: field.bigInteger({ nullable }),
      price: field.decimal({ nullable, precision: 8, scale: 2 }),
      debt: field.decimal({ nullable, precision: 26, scale: 4 }),
      weight: field.float({ nullable }),
      signed: field.boolean({ nullable }),
      at: field.dateTime({ nullable }),
      day: field.date({ nullable }),
      clock: field.time({ nullable }),
      token: field.uuid({ nullable }),
      cover: field.binary({ nullable }),
      data: field.json({ nullable }),
      words: field.array(field.text(), { nullable }),
    },
    constraints: [check('ranked', '"rank" >= 0')],
    orderBy: 'id',
  });
  beforeAll(() => db.createTables());

  const names = { ...modelsmith, db, authors: Author.objects, books: Book.objects };
  return async (call: string) => {
    const run = new Function(...Object.keys(names), `return ${call}`);
    try {
      return { value: plain(await run(...Object.values(names))) };
    } catch (error) {
      if (!(error instanceof modelsmith.ModelsmithError)) throw error;
      return { error: error.name, code: error.code };
    }
  };
}

/** Instances as plain objects, with what they have loaded. */
function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value))
    return value;
  return Object.fromEntries(
    Object.entries(value.toJSON?.() ?? value).map(([key, item]) => [key, plain(item)]),
  );
}

describe.each([sqlite, ...mysqlBackends])('$name beside Postgres', (backend) => {
  const [reference, other] = [open(postgres), open(backend)];
  const endings = [];

  async function compare(call: string, label = call) {
    const [expected, found] = await Promise.all([reference(call), other(call)]);
    try {
      expect(found).toEqual(expected);
    } catch (error) {
      throw new Error(`${label}\n${error.message}`);
    }
    endings.push(expected.error ?? 'value');
    return expected.value;
  }

  test.each(SEEDS)('seed %i', async (seed) => {
    const calls = new RandomCalls(new Random(seed));
    async function write(call: string) {
      await compare(call);
      const [authors, books] = await compare(TABLES, `The rows after ${call}`);
      calls.stored = { authors, books };
    }
    await write('books.delete({ all: true }).then(() => authors.delete({ all: true })).then(() => {})');
    for (let step = 0; step < WRITES; step++) {
      if (calls.stored.authors.length < 4) await write(calls.newAuthors());
      if (calls.stored.books.length < 8) await write(calls.newBooks());
      await write(calls.write());
      for (let read = 0; read < READS_AFTER_EACH; read++) await compare(calls.read());
    }
  });

  test('those calls mostly gave values, and met each kind of error', () => {
    expect(endings.filter((ending) => ending === 'value').length).toBeGreaterThan(endings.length * 0.8);
    expect([...new Set(endings)]).toEqual(
      expect.arrayContaining([
        'UniqueViolationError',
        'ForeignKeyViolationError',
        'CheckViolationError',
        'ValidationError',
        'DatabaseError',
        'MultipleMatchesError',
      ]),
    );
  });
});
