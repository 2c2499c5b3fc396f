import { expect, test } from '@jest/globals';
import { NO_DRIFT, up } from './adoption.js';
import { Project, SUCCESS } from './project.js';
import { scratchServer } from './scratch-server.js';

const database = scratchServer();

// None of this SQL is spelled as Postgres prints it.
const MODELS = `
  import { F } from 'modelsmith';
  const Hive = defineModel('Hive', { database: db, schema: 'public', fields: {
    id: field.id({ type: 'uuid' }),
    name: field.string({ maxLength: 20, serverDefault: 'new', comment: 'As painted on it' }),
    code: field.string({ sqlType: 'CHAR(3)', nullable: true, serverDefault: null }),
    price: field.decimal({ precision: 8, scale: 2, serverDefault: '1.5' }),
    tax: field.decimal({ generatedAs: sql.raw('price/5') }),
    tags: field.array(field.text(), { serverDefault: ['a b'] }),
    extra: field.json({ serverDefault: { b: 1, a: [] } }),
    built: field.dateTime({ serverDefault: new Date(0) }),
    mood: field.string({ choices: ['calm', 'cross'], enum: 'mood', serverDefault: 'calm' }),
  }, constraints: [
    check('sound', "price between 0 and 9 and name not in ('', '?')"),
    index(F('name').lower(), sql.raw('price+1 desc nulls first'), { name: 'by_name', where: 'price>0', include: ['code'] }),
    index('name', { search: 'english' }),
    unique('code'),
  ] });
  defineModel('Bee', { database: db, fields: { id: field.id(), hive: field.foreignKey(Hive), trips: field.integer() } });
  defineModel('Theirs', { database: db, table: 'theirs', managed: false, fields: { id: field.id() } });
  defineModel('Absent', { database: db, view: true, fields: { total: field.integer() } });`;

test('drift names each difference in a line, and is quiet about what is unmanaged', async () => {
  const scratch = await database(`
    create table theirs (other text);
    create schema elsewhere; create table elsewhere.things (id integer)`);
  const project = new Project(scratch.url).models(MODELS);
  expect(await project.run('migrate make initial')).toMatchObject(SUCCESS);
  await up(project, scratch);
  await scratch.psql(`
    create view names as select id from hives;
    create trigger lazy before update on bees for each row execute function suppress_redundant_updates_trigger()`);
  expect(await project.run('migrate drift')).toEqual(NO_DRIFT);

  await scratch.psql(`
    alter type mood add value 'sleepy';
    alter table hives alter name set default 'old', alter tags drop not null, drop extra, add "odd\nname" integer,
      drop constraint sound, add constraint sound check (price > 0);
    comment on column hives.name is null;
    alter table hives rename constraint hives_code_key to one_code;
    drop index by_name; create index by_name on hives (upper(name), (price + 1) desc) include (code) where price > 0;
    alter table bees alter trips type bigint, drop constraint bees_hive_id_fkey,
      add constraint bees_hive_id_fkey foreign key (hive_id) references hives on delete cascade;
    drop index bees_hive_id_idx; create index by_hand on bees (trips);
    create table strays (id integer)`);
  const { code, stdout } = await project.run('migrate drift');
  expect(stdout.trimEnd().split('\n')).toEqual([
    'enum public.mood: its labels are ["calm","cross","sleepy"] in the database, and ["calm","cross"] in the models',
    "column public.hives.name: its default is 'old'::character varying in the database, and 'new' in the model",
    'column public.hives.name: its comment is none in the database, and "As painted on it" in the model',
    'column public.hives.tags: it is nullable in the database, and not in the model',
    'column public.hives.extra: the database lacks it',
    'column public.hives.odd name: the model lacks it',
    'unique constraint hives_code_key of public.hives: its name is one_code in the database',
    expect.stringMatching(
      /^check sound of public.hives: its condition is price > 0::numeric in the database/,
    ),
    expect.stringMatching(/^index by_name of public.hives: its list of parts is \(upper\(/),
    'column bees.trips: its type is bigint in the database, and integer in the model',
    'index bees_hive_id_idx of bees: the database lacks it',
    'foreign key bees_hive_id_fkey of bees: its ON DELETE is cascade in the database, and restrict in the model',
    'index by_hand of bees: the model lacks it',
    'table strays: no model has it',
  ]);
  expect(code).toBe(1);
});
