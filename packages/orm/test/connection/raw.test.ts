import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { eq, TransactionRollbackError } from 'drizzle-orm';
import { integer, jsonb, numeric, pgTable, timestamp } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import {
  CheckViolationError,
  DatabaseError,
  ForeignKeyViolationError,
  IntegrityError,
  NotNullViolationError,
  QueryDefinitionError,
  sql,
  TransactionError,
  UniqueViolationError,
} from 'modelsmith';
import { postgresBackends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

const moment = new Date('2024-03-10T01:02:03.456Z');

describe.each(postgresBackends)('$name', (backend) => {
  const events: { sql: string; params: readonly unknown[]; durationMs: number }[] = [];
  const db = backend.open({ onQuery: (event) => void events.push(event) });
  const value = async (expression: string, ...params: unknown[]): Promise<unknown> =>
    (await db.raw(`select ${expression} as value`, params))[0]?.value;

  beforeAll(() =>
    db.raw(`
      create type mood as enum ('calm', 'a,b');
      create domain score as integer;
      create table owners (id integer primary key, "E mail" text not null unique, age integer check (age > 0));
      create table pets (owner_id integer references owners on delete restrict, span int4range, exclude using gist (span with &&));
      create table notes (id integer primary key, at timestamptz, body jsonb, prices numeric[]);
      insert into owners values (1, 'secret@example.com', 1);
      insert into pets values (1, '[1,5)')`),
  );

  describe('db.raw', () => {
    test.each<[string, unknown, unknown?]>([
      ['timestamptz', moment],
      ['timestamp', moment],
      ['date', moment, '2024-03-10'],
      ['jsonb', { k: [1, null] }],
      ['jsonb', [1, { k: 'x' }]],
      ['json', []],
      ['jsonb', '"42"', '42'],
      ['jsonb', true],
      ['bigint', 2n ** 63n - 1n, '9223372036854775807'],
      ['numeric', '1.10'],
      ['float8', -0],
      ['float8', Number.NaN],
      ['float8', 0.1 + 0.2],
      ['boolean', false],
      ['boolean', 'true', true],
      ['text', '\ufeffé😀'],
      ['text', null],
      ['time', '13:05:00'],
      ['bytea', new Uint8Array([9, 0, 255, 92]).subarray(1)],
      [
        'integer[]',
        [
          [1, null],
          [3, 4],
        ],
      ],
      ['integer[]', []],
      ['integer[]', '[0:1]={1,2}', [1, 2]],
      ['text[]', ['NULL', null, '', 'a"b\\c', '{x}, y', '\n']],
      ['bigint[]', [1n], ['1']],
      ['numeric[]', ['1.10']],
      ['boolean[]', [true, false]],
      ['timestamptz[]', [moment]],
      ['bytea[]', [new Uint8Array([0, 92])]],
      ['jsonb[]', [{ k: '"' }]],
      ['mood[]', ['calm', 'a,b']],
      ['score[]', [7]],
      ['text', '{not,an,array}'],
    ])('carries %s (case %#)', async (type, ...[given, expected = given]) => {
      expect(await value(`$1::${type}`, given)).toStrictEqual(expected);
    });

    test('carries any Date that Postgres can hold, whatever the time zone', async () => {
      const anyDate = fc.date({ min: new Date('-004700-01-01T00:00:00Z'), noInvalidDate: true });
      const nearDate = fc.date({
        min: new Date('-000101-01-01'),
        max: new Date('2101-01-01'),
        noInvalidDate: true,
      });
      const dates = fc.sample(fc.oneof(anyDate, nearDate), { seed: 1, numRuns: 500 });
      await db.transaction(async () => {
        // Its offsets of long ago have minutes and seconds.
        await db.raw("set local time zone 'Asia/Kolkata'");
        expect(await value('$1::timestamptz[]', dates)).toEqual(dates);
        expect(await value('$1::timestamp[]', dates)).toEqual(dates);
      });
    });

    test('cuts microseconds off, and reads infinity as the last Date', async () => {
      expect(await value("'1969-12-31 23:59:59.999999Z'::timestamptz")).toEqual(new Date(-1));
      expect(await value("'infinity'::timestamptz")).toEqual(new Date(8.64e15));
      expect(await value('$1::timestamptz::text', new Date(-8.64e15))).toBe('-infinity');
    });

    test('reads bytea in the escape form too', async () => {
      await db.transaction(async () => {
        await db.raw("set local bytea_output = 'escape'");
        expect(await value("'\\x005c41ff'::bytea")).toEqual(new Uint8Array([0, 92, 65, 255]));
      });
    });

    test('gives plain rows, and those of the last statement', async () => {
      const rows = await db.raw('select 1; select count(*), 2 as "__proto__" from owners');
      expect(rows.map(Object.entries)).toStrictEqual([
        [
          ['count', '1'],
          ['__proto__', 2],
        ],
      ]);
      expect(await db.raw('select 1; analyze owners')).toStrictEqual([]);
      expect(await db.raw('-- nothing')).toStrictEqual([]);
    });

    test.each([[undefined], [[1, undefined]], [new Date(Number.NaN)], [new Set([1])], [() => 1]])(
      'refuses the parameter %p before sending anything',
      async (bad) => {
        events.length = 0;
        const error = await rejection(db.raw('select $1, $2', [1, bad]));
        expect(error).toBeInstanceOf(QueryDefinitionError);
        expect(error.message).toContain('$2');
        expect(events).toEqual([]);
      },
    );

    test('refuses a COPY that would wait for a stream, and a wrong number of parameters', async () => {
      await expect(db.raw('copy owners from stdin')).rejects.toThrow(QueryDefinitionError);
      await expect(db.raw('select $1::int, $2::int', [1])).rejects.toThrow(DatabaseError);
      await expect(db.raw('select $1::int', [1, 2])).rejects.toThrow(DatabaseError);
      await expect(db.raw('select $1::int, $2::int[]', [[1]])).rejects.toThrow(DatabaseError);
      await expect(db.raw('select 1; select $1', [1])).rejects.toThrow(DatabaseError);
      expect(await value('1')).toBe(1);
    });

    test('never leaves a transaction open for the next caller', async () => {
      await expect(db.raw('BEGIN')).rejects.toThrow(TransactionError);
      await expect(db.raw('begin; insert into notes values (1)')).rejects.toThrow(TransactionError);
      await expect(db.raw('begin; insert into notes values (1); select 1/0; commit')).rejects.toThrow('zero');
      await db.raw('begin; insert into notes values (2); commit');
      expect(await db.raw('select id from notes')).toEqual([{ id: 2 }]);
    });

    test('tells onQuery of statements that succeed and of those that fail', async () => {
      events.length = 0;
      await db.transaction(() => db.raw('select $1::timestamptz', [moment]));
      await rejection(db.raw('select nothing'));
      expect(events).toEqual([
        { sql: 'select $1::timestamptz', params: [moment], durationMs: expect.any(Number) },
        { sql: 'select nothing', params: [], durationMs: expect.any(Number) },
      ]);
    });
  });

  describe('errors', () => {
    test.each<[string, unknown[], new (message: string) => Error, string]>([
      ['insert into owners values (2, $1)', ['secret@example.com'], UniqueViolationError, 'owners.E mail'],
      ['insert into owners values (2, $1)', [null], NotNullViolationError, 'owners.E mail'],
      ['insert into owners values (2, $1, 0)', ['secret'], CheckViolationError, 'owners_age_check'],
      ['insert into pets values ($1)', [4242], ForeignKeyViolationError, 'pets.owner_id refers'],
      ['delete from owners', [], ForeignKeyViolationError, 'pets still refers'],
      ['insert into pets values (1, $1)', ['[2,4242)'], IntegrityError, 'exclusion'],
      ['select $1::integer', ['a "secret"'], DatabaseError, 'type integer'],
      ['select $1::integer[]', [['secret']], DatabaseError, 'type integer'],
      ['select $1::smallint', [424242], DatabaseError, 'out of range'],
      ['select $1::mood', ['secret'], DatabaseError, 'enum mood'],
      ['select $1::regclass', ['secret'], DatabaseError, 'does not exist'],
      ['select * from nowhere where $1', ['nowhere or secret'], DatabaseError, '"nowhere"'],
    ])('%s with %j', async (text, params, Kind, part) => {
      const error = await rejection(db.raw(text, params));
      expect(error.constructor).toBe(Kind);
      expect(error.name).toBe(Kind.name);
      expect(error.message).toContain(part);
      expect(error.message).not.toMatch(/secret|4242/);
      expect(error.cause).toMatchObject({ code: (error as DatabaseError).code, severity: 'ERROR' });
    });
  });

  describe('db.drizzle', () => {
    const notes = pgTable('notes', {
      id: integer().primaryKey(),
      at: timestamp({ withTimezone: true }),
      body: jsonb(),
      prices: numeric().array(),
    });
    const ids = async (): Promise<number[]> =>
      (await db.drizzle.select().from(notes).orderBy(notes.id)).map(({ id }) => id);

    beforeEach(() => db.raw('delete from notes'));

    test("reads and writes a user's own table", async () => {
      const rows = [
        { id: 1, at: moment, body: { k: 1 }, prices: ['1.10', '2'] },
        { id: 2, at: null, body: '123', prices: [] },
      ];
      expect(await db.drizzle.insert(notes).values(rows).returning()).toEqual(rows);
      expect(await db.drizzle.$count(notes)).toBe(2);
      const byId = db.drizzle
        .select({ kind: sql`jsonb_typeof(${notes.body})`, built: sql`jsonb_build_array(1)` })
        .from(notes)
        .where(eq(notes.id, sql.placeholder('id')))
        .prepare('by_id');
      expect(await byId.execute({ id: 1 })).toEqual([{ kind: 'object', built: [1] }]);
      expect((await db.drizzle.delete(notes)).count).toBe(2);
    });

    test('takes a Date and an object in a fragment', async () => {
      const rows = await db.drizzle.execute(
        sql`select ${moment}::timestamptz as at, ${{ k: 1 }}::jsonb as body`,
      );
      expect(rows).toEqual([{ at: moment, body: { k: 1 } }]);
    });

    test('throws our errors, without the bound values', async () => {
      await db.drizzle.insert(notes).values({ id: 1 });
      const error = await rejection(db.drizzle.insert(notes).values({ id: 1, body: 'secret' }));
      expect(error).toBeInstanceOf(UniqueViolationError);
      expect(error.message).not.toContain('secret');
    });

    test('joins the ambient transaction, even when the query is only returned', async () => {
      await db.transaction(() => db.drizzle.insert(notes).values({ id: 1 }), { rollback: true });
      expect(await ids()).toEqual([]);
    });

    test('has transactions of its own, which db.raw joins', async () => {
      await db.drizzle.transaction(
        async (tx) => {
          await tx.insert(notes).values({ id: 1 });
          expect(await value("current_setting('transaction_isolation')")).toBe('serializable');
          const nested = tx.transaction(async (inner) => {
            await db.raw('insert into notes values (2)');
            inner.rollback();
          });
          await expect(nested).rejects.toThrow(TransactionRollbackError);
        },
        { isolationLevel: 'serializable' },
      );
      expect(await ids()).toEqual([1]);
    });
  });
});
