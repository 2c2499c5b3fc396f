// Tables that do more than store the row they are given.
import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  createModelFactory,
  DatabaseError,
  F,
  field,
  StaleInstanceError,
  sql,
  TransactionError,
  ValidationError,
} from 'modelsmith';
import { backends, postgres, postgresBackends } from '../../../../test/support/backends.js';

const AREA = 'side int not null, area int generated always as (side * side) stored';
const BOXES = {
  postgres: `create table boxes (id serial primary key, ${AREA}, label text not null);
      create function label() returns trigger language plpgsql as $$ begin new.label = 'side ' || new.side; return new; end $$;
      create trigger label before insert or update on boxes for each row execute function label()`,
  sqlite: `create table boxes (id integer primary key, ${AREA}, label text not null default '');
    create trigger made after insert on boxes begin update boxes set label = 'side ' || side where id = new.id; end;
    create trigger changed after update on boxes begin update boxes set label = 'side ' || side where id = new.id; end`,
  mysql: `create table boxes (id int auto_increment primary key, ${AREA}, label varchar(20) not null default '');
    create trigger made before insert on boxes for each row set new.label = concat('side ', new.side);
    create trigger changed before update on boxes for each row set new.label = concat('side ', new.side)`,
};

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const fields = { id: field.id(), text: field.text() };

  test('an update that matches a key twice stores nothing', async () => {
    const Twin = define('Twin', { fields });
    await db.raw("create table twins (id int, text text); insert into twins values (1, 'a'), (1, 'a')");
    await expect((await Twin.objects.first())?.update({ text: 'b' })).rejects.toThrow(StaleInstanceError);
    expect(await Twin.objects.valuesList('text')).toEqual(['a', 'a']);
  });

  test('every write reads back what the database generates or fills in', async () => {
    const Box = define('Box', {
      fields: {
        id: field.id(),
        side: field.integer(),
        area: field.integer({ generatedAs: sql`side * side` }),
        label: field.text({ filledByDatabase: true }),
      },
    });
    await db.raw(backend.pick(BOXES));
    const [box, other] = [await Box.objects.create({ side: 1, label: 'given' }), new Box({ side: 9 })];
    const writes = [
      async () => {},
      () => box.update({ side: 2 }),
      () => box.update({ side: F('side').add(1) }),
      async () =>
        Box.objects.bulkUpdate([
          Object.assign(await other.save(), { side: 8 }),
          Object.assign(box, { side: 4 }),
        ]),
      async () =>
        Object.assign(
          box,
          (await Box.objects.bulkCreate([{ id: box.id, side: 5 }], { onConflict: 'update' }))[0],
        ),
    ];
    for (const [at, write] of writes.entries()) {
      await write();
      expect({ ...box }).toMatchObject({ area: (at + 1) ** 2, label: `side ${at + 1}` });
    }
    const area = { area: 1 } as never;
    for (const write of [
      other.update(area),
      Box.objects.update(area, { all: true }),
      Box.objects.create({ side: 1, ...(area as object) }),
    ])
      await expect(write).rejects.toThrow(ValidationError);
  });
});

describe.each(postgresBackends)('partitions, views and trigger functions on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const fields = { id: field.id(), text: field.text() };
  const diverted = async () => (await db.raw('select count(*)::int from diverted'))[0]?.count;
  const divert = (table: string, when = 'before') =>
    db.raw(
      `create trigger divert ${when} insert or update or delete on ${table} for each row execute function divert()`,
    );
  beforeAll(() =>
    db.raw(`create table diverted (verb text);
      create function divert() returns trigger language plpgsql as $$ begin insert into diverted values (tg_op); return null; end $$`),
  );

  test.each([
    ['table', 'create table t_table (id serial primary key, text text)', 't_table'],
    [
      'partitioned',
      'create table t_partitioned (id serial primary key, text text) partition by hash (id); create table part partition of t_partitioned for values with (modulus 1, remainder 0)',
      'part',
    ],
    [
      'view',
      'create table under (id serial primary key, text text); create view t_view as table under',
      't_view',
    ],
  ])('a write that a trigger diverts from a %s throws, and stores nothing', async (kind, ddl, table) => {
    const Log = define(`Log${kind}`, { table: `t_${kind}`, fields });
    await db.raw(ddl);
    const log = await Log.objects.create({ text: 'a' });
    await divert(table, kind === 'view' ? 'instead of' : 'before');
    const writeAll = async (): Promise<void> => {
      await expect(Log.objects.create({ text: 'b' })).rejects.toThrow(DatabaseError);
      await expect(Log.objects.bulkCreate([{ text: 'b' }, { text: 'c' }])).rejects.toThrow(DatabaseError);
      await expect(log.update({ text: 'b' })).rejects.toThrow(StaleInstanceError);
      await expect(log.delete()).rejects.toThrow(StaleInstanceError);
    };
    await writeAll();
    await db.transaction(writeAll);
    expect(await diverted()).toBe(0);
  });

  test('a write that finds no row takes back what a statement trigger stored', async () => {
    const Log = define('Watched', { table: 'watched', fields });
    await db.raw('create table watched (id serial primary key, text text)');
    const gone = await Log.objects.create({ text: 'a' });
    await db.raw(`delete from watched;
      create trigger divert after update or delete on watched for each statement execute function divert()`);
    await expect(gone.update({ text: 'b' })).rejects.toThrow(StaleInstanceError);
    await expect(gone.delete()).rejects.toThrow(StaleInstanceError);
    expect(await diverted()).toBe(0);
  });

  test('a transaction that meets such a table unawares cannot commit', async () => {
    const Log = define('Unknown', { table: 'unknown', fields });
    await db.raw('create table unknown (id serial primary key, text text)');
    await divert('unknown');
    await expect(db.transaction(() => Log.objects.create({ text: 'a' }).catch(() => {}))).rejects.toThrow(
      TransactionError,
    );
    expect(await diverted()).toBe(0);
  });

  test.each(['hits', 'hits_view'])('an upsert on %s tells receivers which rows are new', async (table) => {
    const Hit = define(`Of${table.length}`, {
      table,
      fields: { day: field.integer({ primaryKey: true }), n: field.integer() },
    });
    await db.raw(`create table if not exists hits (day int primary key, n int not null) partition by range (day);
      create table if not exists hits_rest partition of hits default;
      create or replace view hits_view as table hits; delete from hits; insert into hits values (1, 0)`);
    const created: boolean[] = [];
    Hit.signals.postSave.connect((event) => created.push(event.created));
    await Hit.objects.bulkCreate(
      [1, 2].map((day) => ({ day, n: 5 })),
      { onConflict: 'update' },
    );
    expect(created).toEqual([false, true]);
    expect(await Hit.objects.valuesList('n')).toEqual([5, 5]);
  });
});

describe('when a migration widens a column', () => {
  const db = postgres.open({ pool: { max: 1 } });
  const Reading = createModelFactory({ database: db })('Reading', {
    fields: {
      id: field.id(),
      value: field.float(),
      at: field.dateTime(),
      code: field.text(),
      size: field.float(),
    },
  });

  test('statements that were prepared before take the wider values whole', async () => {
    await db.raw(
      'create table readings (id serial primary key, value real, at date, code char(4), size int)',
    );
    const roundOf = async (values: {
      value: number;
      at: Date;
      code: string;
      size: number;
    }): Promise<number> => {
      await db.raw('delete from readings');
      await Reading.objects.create(values);
      await Reading.objects.bulkCreate([values, values]);
      await db.transaction(() => Reading.objects.create(values));
      await Reading.objects.filter({ id: (await Reading.objects.create(values)).id }).update(values);
      return Reading.objects.filter(values).count();
    };
    expect(await roundOf({ value: 1.5, at: new Date('2024-03-10'), code: 'ab', size: 1 })).toBe(5);
    await db.raw(
      'alter table readings alter value type float8, alter at type timestamptz(3), alter code type text, alter size type float8',
    );
    const wider = { value: 1234567.891, at: new Date('2024-03-10T13:05:00Z'), code: 'ab ', size: 1 };
    expect(await roundOf(wider)).toBe(5);
    expect(await Reading.objects.distinct().values('value', 'at', 'code', 'size')).toEqual([wider]);
    expect(await roundOf({ value: 1.5, at: new Date(0), code: 'a', size: 0.5 })).toBe(5);
  });

  test('so do those that had only integers', async () => {
    const Tally = createModelFactory({ database: db })('Tally', {
      fields: { id: field.id(), n: field.float() },
    });
    await db.raw('create table tallies (id serial primary key, n smallint)');
    await Tally.objects.create({ n: 1 });
    await db.raw('alter table tallies alter n type float8');
    for (const n of [0.5, 1e10]) await Tally.objects.create({ n });
    expect(await Tally.objects.orderBy('id').valuesList('n')).toEqual([1, 0.5, 1e10]);
  });
});
