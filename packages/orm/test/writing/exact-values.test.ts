// Tables that we did not create may hold values that JavaScript cannot, or compare them in ways of their own.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { createModelFactory, field, max, min, sql, ValidationError, z } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { times } from './library.js';

const ROWS = `
  insert into events values (1, '2024-01-01 00:00:00.5001', '[]'), (2, '2024-01-01 00:00:00.501', '[]'), (3, null, '[]');
  insert into days values (1, 'ok', '["ok"]', 'retired')`;

const TABLES = {
  postgres: `
      create table events (id serial primary key, at timestamptz, marks timestamptz[] not null default '{}');
      insert into events (at, marks) values ('2024-01-01 00:00:00.5001Z', '{"2024-01-01 00:00:00.123456Z"}'), ('2024-01-01 00:00:00.501Z', '{}'), (null, '{}');
      create table shots (at timestamptz primary key default '2024-01-01 00:00:00.123789Z', name text not null);
      create table frames (id serial primary key, shot_id timestamptz not null references shots on delete cascade);
      create table docs (id serial primary key, data jsonb not null, checked jsonb);
      create type mood as enum ('sad', 'ok');
      create table days (id serial primary key, mood mood not null, moods mood[] not null, old text not null);
      insert into days values (1, 'ok', '{ok}', 'retired')`,
  sqlite: `
    create table events (id integer primary key, at datetime, marks text not null);
    create table shots (at datetime primary key default '2024-01-01 00:00:00.123789', name text not null);
    create table frames (id integer primary key, shot_id datetime not null references shots on delete cascade);
    create table docs (id integer primary key, data text not null, checked text);
    create table days (id integer primary key, mood text not null, moods text not null, old text not null);
    ${ROWS}`,
  mysql: `
    create table events (id int primary key, at datetime(6), marks longtext not null);
    create table shots (at datetime(6) primary key default '2024-01-01 00:00:00.123789', name text not null);
    create table frames (id int auto_increment primary key, shot_id datetime(6) not null,
      foreign key (shot_id) references shots (at) on delete cascade);
    create table docs (id int auto_increment primary key, data longtext not null, checked longtext);
    create table days (id int primary key, mood enum('sad', 'ok') not null, moods longtext not null, old text not null);
    ${ROWS}`,
};

describe.each(backends)('$name', (backend) => {
  const db = backend.open<{ Shot: typeof Shot; Frame: typeof Frame }>();
  const define = createModelFactory({ database: db });
  const stored = backend.pick({ sqlite: { storedAs: 'sql' }, other: {} });
  const Event = define('Event', {
    orderBy: 'id',
    fields: {
      id: field.id(),
      at: field.dateTime({ nullable: true, ...stored }),
      marks: field.array(field.dateTime(), { default: [] }),
    },
  });
  const Shot = define('Shot', {
    orderBy: 'at',
    fields: {
      at: field.dateTime({ primaryKey: true, serverDefault: sql`'2024-01-01 00:00:00.123789'`, ...stored }),
      name: field.text(),
    },
  });
  const Frame = define('Frame', { orderBy: 'id', fields: { id: field.id(), shot: field.foreignKey(Shot) } });
  const Doc = define('Doc', {
    fields: {
      id: field.id(),
      data: field.json(),
      checked: field.json(z.object({ id: z.number(), n: z.number() }), { nullable: true }),
    },
  });
  const choices = ['sad', 'ok'] as const;
  const Day = define('Day', {
    fields: {
      id: field.id(),
      mood: field.string({ choices }),
      moods: field.array(field.string({ choices })),
      old: field.text({ choices }),
    },
  });
  beforeAll(() => db.raw(backend.pick(TABLES)));

  describe('microseconds', () => {
    const at = new Date('2024-01-01T00:00:00.500Z');
    test.each([
      [{ at }, [1]],
      [{ at__ne: at }, [2, 3]],
      [{ at__gt: at }, [2]],
      [{ at__gte: at }, [1, 2]],
      [{ at__lt: at }, []],
      [{ at__lte: at }, [1]],
      [{ at__range: [at, at] }, [1]],
      [{ at__in: [at, null] }, [1, 3]],
      [{ at: at.toISOString() }, [1]],
    ])('%j takes a Date for its whole millisecond', async (where, ids) => {
      expect(await Event.objects.filter(where as object).valuesList('id')).toEqual(ids);
      expect(await Event.objects.exclude(where as object).count()).toBe(3 - ids.length);
    });

    test('so do a long list, and an aggregate', async () => {
      const list = times(200, (ms) => new Date(at.getTime() - ms));
      expect(await Event.objects.filter({ at__in: list }).valuesList('id')).toEqual([1]);
      expect(
        await Event.objects
          .groupBy('id')
          .annotate({ last: max('at') })
          .filter({ last: at })
          .valuesList('id'),
      ).toEqual([1]);
    });

    test('rows within one millisecond are sorted and paged by their microseconds', async () => {
      await db.transaction(
        async () => {
          await db.raw(
            `insert into events (id, at, marks) select 4, '2024-01-01 00:00:00.50005', marks from events where id = 2`,
          );
          const events = Event.objects.filter({ at__isnull: false }).orderBy('at');
          const ids = [];
          let after: string | undefined;
          for (let page = 0; page < 3; page++) {
            const { items, next } = await events.cursorPage({ size: 1, after });
            ids.push(items[0]?.id);
            after = next ?? undefined;
          }
          expect([ids, after]).toEqual([[4, 1, 2], undefined]);
          expect(await events.filter({ at: events.scalar(min('at')) }).valuesList('id')).toEqual([4]);
        },
        { rollback: true },
      );
    });

    // Elsewhere an array is JSON, whose items have no finer form.
    backend.testOn('postgres')('adding to an array leaves its other items as they are', async () => {
      const event = await Event.objects.get({ id: 1 });
      event.marks.unshift(new Date(0));
      await event.save();
      expect(await db.raw('select marks[2]::text as kept from events where id = 1')).toEqual([
        { kept: '2024-01-01 00:00:00.123456+00' },
      ]);
    });

    test('keys within one millisecond each find their own row', async () => {
      await db.raw(
        "insert into shots values ('2024-01-01 00:00:00.123', 'a'), ('2024-01-01 00:00:00.123456', 'b')",
      );
      const made = await Shot.objects.create({ name: 'c' });
      const shots = [...(await Shot.objects.limit(2).all()), made];
      for (const shot of shots) {
        await shot.update({ name: `${shot.name}!` });
        await shot.frames.create({});
        expect((await Shot.objects.get({ at: shot.at })).name).toBe(shot.name);
      }
      const frames = await Frame.objects.prefetchRelated('shot').all();
      expect(frames.map(({ shot }) => shot.name)).toEqual(['a!', 'b!', 'c!']);
      await Shot.objects.bulkUpdate(shots.map((shot) => Object.assign(shot, { name: `${shot.name}?` })));
      await (await shots[1]?.load())?.delete();
      expect(await Frame.objects.valuesList('shot__name')).toEqual(['a!?', 'c!?']);
    });
  });

  describe('long numbers in JSON', () => {
    const [BIG, NEXT, FINE] = ['1234567890123456789', '1234567890123456790', '0.10000000000000000001'];
    // biome-ignore lint/suspicious/noExplicitAny: each case knows the shape of its own document
    type Edit = (doc: any) => unknown;

    async function textOf(column: string): Promise<string> {
      const [{ json }] = await db.raw(
        `select ${column}${backend.pick({ postgres: '::text', other: '' })} as json from docs`,
      );
      return json.replaceAll(' ', '');
    }

    async function afterEdit(stored: string, edit: Edit): Promise<unknown> {
      await db.raw('delete from docs');
      await db.raw(`insert into docs (data) values ('${stored}')`);
      const doc = await (await Doc.objects.get()).load();
      expect(await Doc.objects.filter({ data: doc.data }).count()).toBe(1);
      edit(doc);
      await doc.save();
      return textOf('data');
    }

    test.each<[string, Edit, string]>([
      [`{"a": ${BIG}, "b": 1}`, (doc) => doc.data.b++, `{"a": ${BIG}, "b": 2}`],
      [
        `{"a": ${BIG}}`,
        (doc) => Object.assign(doc, { data: { ...doc.data, b: '"1,2' } }),
        `{"a": ${BIG}, "b": "\\"1,2"}`,
      ],
      [`[1, {"a": -${BIG}}]`, (doc) => doc.data.shift(), `[{"a": -${BIG}}]`],
      [
        `{"a": [${BIG}, ${NEXT}]}`,
        (doc) => Object.assign(doc.data, { b: 1 }),
        `{"a": [${BIG}, ${NEXT}], "b": 1}`,
      ],
      [`{"a": ${FINE}}`, (doc) => Object.assign(doc.data, { b: 0.1 }), `{"a": ${FINE}, "b": 0.1}`],
      [`{"a": ${BIG}}`, (doc) => Object.assign(doc.data, { a: 7 }), '{"a": 7}'],
    ])('%s keeps those that did not change', async (stored, edit, expected) => {
      expect(await afterEdit(stored, edit)).toBe(expected.replaceAll(' ', ''));
    });

    test('a change that could mix two of them up is refused', async () => {
      const stored = `[{"id": ${BIG}, "n": 1}, {"id": ${NEXT}, "n": 2}]`;
      await expect(afterEdit(stored, (doc) => doc.data.reverse())).rejects.toThrow(ValidationError);
    });

    test('a schema, which copies the value, does not lose them', async () => {
      await db.raw(
        `delete from docs; insert into docs (data, checked) values ('1', '{"id": ${BIG}, "n": 1}')`,
      );
      const doc = await Doc.objects.get();
      for (const n of [2, 3]) await doc.update({ checked: { id: doc.checked?.id ?? 0, n } });
      expect(await textOf('checked')).toBe(`{"n":3,"id":${BIG}}`);
    });
  });

  test.each([
    [{ mood: 'nope' }, 0],
    [{ mood__ne: 'nope' }, 1],
    [{ mood__in: ['nope', 'ok'] }, 1],
    [{ moods__contains: ['nope'] }, 0],
    [{ moods__overlap: ['nope', 'ok'] }, 1],
    [{ old: 'retired' }, 1],
  ])('%j, a value outside the choices, finds %i rows', async (where, rows) => {
    expect(await Day.objects.filter(where as object).count()).toBe(rows);
  });
});
