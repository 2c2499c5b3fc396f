// Tables of SQLite's that do more, or less, than store the row they are given.
import { beforeAll, expect, test } from '@jest/globals';
import { createModelFactory, DatabaseError, field, StaleInstanceError } from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { internalsOf } from '../../src/migrations/database-internals.js';
import { introspectionOf } from '../../src/migrations/introspection.js';

const db = sqlite.open();
const define = createModelFactory({ database: db });
const fields = { id: field.id(), text: field.text() };
beforeAll(() => db.raw('create table diverted (verb text)'));

test.each([
  [
    'Table',
    'create table t_Table (id integer primary key, text text); insert into t_Table values (1, 0)',
    'before',
  ],
  ['View', "create view t_View as select 1 as id, '' as text", 'instead of'],
])('a write that a trigger diverts from a %s throws, and stores nothing', async (kind, ddl, when) => {
  const Log = define(`Log${kind}`, { table: `t_${kind}`, fields });
  await db.raw(ddl);
  for (const verb of ['insert', 'update', 'delete']) {
    await db.raw(`create trigger ${verb}_${kind} ${when} ${verb} on t_${kind}
      begin insert into diverted values ('${verb}'); select raise(ignore); end`);
  }
  const log = await Log.objects.get();
  const writeAll = async (): Promise<void> => {
    await expect(Log.objects.create({ text: 'b' })).rejects.toThrow(DatabaseError);
    await expect(Log.objects.bulkCreate([{ text: 'b' }, { text: 'c' }])).rejects.toThrow(DatabaseError);
    await expect(log.update({ text: 'b' })).rejects.toThrow(StaleInstanceError);
    await expect(log.delete()).rejects.toThrow(StaleInstanceError);
  };
  await writeAll();
  await db.transaction(writeAll);
  expect(await db.raw('select * from diverted')).toEqual([]);
});

test('a key that SQLite does not number is an error, and not a row without one', async () => {
  const Entry = define('Entry', { fields });
  await db.raw('create table entries (id int primary key, text text)');
  await expect(Entry.objects.create({ text: 'a' })).rejects.toThrow('INTEGER PRIMARY KEY');
  expect(await Entry.objects.count()).toBe(0);
});

test('two spellings of one instant as keys are not both updated', async () => {
  const Tick = define('Tick', {
    fields: { at: field.dateTime({ primaryKey: true, storedAs: 'sql' }), text: field.text() },
  });
  await db.raw(`create table ticks (at text primary key, text text);
    insert into ticks values ('2024-01-01 00:00:00', 'a'), ('2024-01-01T00:00:00Z', 'a')`);
  await expect((await Tick.objects.first()).update({ text: 'b' })).rejects.toThrow(StaleInstanceError);
  expect(await Tick.objects.valuesList('text')).toEqual(['a', 'a']);
});

test.each([
  [
    'Wide',
    'key integer primary key',
    { key: field.bigInteger({ primaryKey: true }) },
    { key: 2n ** 62n + 1n },
  ],
  ['Keyless', 'key integer', { key: field.integer() }, { key: 1 }],
  ['Filled', 'key text primary key', { key: field.text({ primaryKey: true, filledByDatabase: true }) }, {}],
])('what a trigger fills is read back where the key is %s', async (name, column, key, values) => {
  const Model = define(name, {
    table: name,
    fields: { ...key, text: field.text({ filledByDatabase: true }) },
    ...(name === 'Keyless' && { primaryKey: [] }),
  });
  await db.raw(`create table ${name} (${column}, text text);
    create trigger fill_${name} after insert on ${name}
    begin update ${name} set text = 'filled', key = ifnull(key, 'made') where rowid = new.rowid; end`);
  expect({ ...(await Model.objects.create(values)) }).toEqual({ key: 'made', ...values, text: 'filled' });
});

test('inspect finds the columns that triggers fill', async () => {
  await db.raw(`create table notes (id integer primary key, a, [B b], c, d, verb, place);
    create trigger one after update of verb on notes when new.a begin
      update diverted set verb = 1;
      update or ignore "NOTES" set a = max(1, 2), "b B" = 'x, verb = 1' where place = 1;
      update notes set (c, d) = (1, 2);
    end;
    create trigger two after delete on notes begin update notes set place = place - 1; end`);
  const { engine } = internalsOf(db);
  const { tables } = await introspectionOf(engine.dialect).readSchema(engine);
  const { columns } = tables.find(({ name }) => name === 'notes');
  expect(columns.filter((column) => column.filledByTrigger).map(({ name }) => name)).toEqual([
    'a',
    'B b',
    'c',
    'd',
  ]);
});
