import { expect, test } from '@jest/globals';
import { adopt, edit, expectInStep, up } from '../cli/adoption.js';
import { SUCCESS } from '../cli/project.js';
import { scratchServer } from '../cli/scratch-server.js';

const database = scratchServer();

const apiary = ({ number, labels }: { number: string; labels: string }): string => `
  create type mood as enum (${labels});
  create table hives (id ${number} primary key);
  create table bees (
    id integer primary key, hive_id ${number} references hives, name text not null, mood mood not null,
    trips ${number} not null, honey bigint generated always as (trips * 5::bigint) stored);
  comment on constraint bees_hive_id_fkey on bees is 'Where it lives';
  create index by_trips on bees (abs(trips));
  comment on index by_trips is 'For the ranking';
  alter table bees cluster on by_trips;

  create view "busy; $$ bees" with (security_barrier) as select id, name, trips, honey from bees where trips > 1 with check option;
  comment on view "busy; $$ bees" is 'It''s them';
  comment on column "busy; $$ bees".name is 'As called';
  alter view "busy; $$ bees" alter name set default 'nameless';
  grant select on "busy; $$ bees" to pg_monitor with grant option;
  grant update (name) on "busy; $$ bees" to public;
  create materialized view names as select name from "busy; $$ bees";
  create unique index one_name on names (name);
  comment on index one_name is 'To refresh by';
  create view calm as select id from bees where mood = 'calm';

  create function count_trips() returns trigger language plpgsql as 'begin raise notice ''%'', new.name; return new; end';
  create trigger counted after update of trips on bees for each row execute function count_trips();
  alter table bees disable trigger counted;
  create trigger instead instead of delete on "busy; $$ bees" for each row execute function count_trips();
  create rule kept as on delete to hives where old.id = 1 do instead nothing;
  create policy few on bees as restrictive for update to pg_monitor using (trips < 9) with check (trips > 0);
  comment on policy few on bees is 'No more';`;

const BEFORE = { number: 'integer', labels: "'calm', 'cross'" };
const ROWS =
  "insert into hives values (1); insert into bees values (1, 1, 'Maya', 'calm', 2); refresh materialized view names";

test('views, triggers, rules, policies, grants and comments outlast a change of the columns under them', async () => {
  const original = await database(apiary(BEFORE) + ROWS);
  const project = await adopt(original);
  edit(
    project,
    [/(?<='hives',\s+fields: \{\s+id: field\.)integer/, 'bigInteger'],
    ['trips: field.integer()', 'trips: field.bigInteger()'],
    ["['calm', 'cross']", "['cross', 'calm']"],
  );
  expect(await project.run('migrate make wider')).toMatchObject({
    ...SUCCESS,
    stdout: expect.stringContaining('Note: If BusyBees reads bees.trips, its field needs the new type too.'),
  });
  await up(project, original);
  await expectInStep(project, original, await database());

  const byHand = await database(apiary({ number: 'bigint', labels: "'cross', 'calm'" }));
  expect(await original.dump()).toBe(await byHand.dump());
  expect(await original.db.raw('select name from names, calm')).toEqual([{ name: 'Maya' }]);
});

test('so do a view on a partition, the storage of a column, and what a domain or a serial implied', async () => {
  const log = (id: string, note: string, load: string): string => `
    create domain grams as integer not null;
    create table notes (id ${id} primary key, note ${note}, load ${load});
    alter table notes alter note set storage external, alter note set compression pglz;
    create table visits (day date not null, note ${note}) partition by range (day);
    create table any_visit partition of visits default;
    create trigger lazy before update of note on visits for each row execute function suppress_redundant_updates_trigger();
    create view latest as select note from any_visit;`;
  const original = await database(
    `${log('serial', 'varchar(5)', 'grams')} select setval('notes_id_seq', 40)`,
  );
  const project = await adopt(original);
  edit(
    project,
    [/maxLength: 5/g, 'maxLength: 9'],
    ["sqlType: 'grams', ", ''],
    ['field.id()', "field.id({ identity: 'always' })"],
  );
  expect(await project.run('migrate make next --allow-drop')).toMatchObject(SUCCESS);
  await up(project, original);
  const byHand = await database(
    log('integer generated always as identity', 'varchar(9)', 'integer not null'),
  );
  expect(await original.dump()).toBe(await byHand.dump());
  expect(await original.db.raw('insert into notes (load) values (1) returning id')).toEqual([{ id: 41 }]);
});

test('a view that no longer fits fails the migration, and nothing is lost', async () => {
  const original = await database(apiary(BEFORE) + ROWS);
  const project = await adopt(original);
  const before = await original.dump();
  edit(project, ["['calm', 'cross']", "['cross']"]);
  await original.db.raw("update bees set mood = 'cross'");
  expect(await project.run('migrate make fewer --allow-drop')).toMatchObject(SUCCESS);
  await expect(up(project, original)).rejects.toThrow(/invalid input value for enum mood: "calm"/);
  expect(await original.dump()).toBe(before);
});

test('a rename points to the SQL that still has the old name', async () => {
  const project = await adopt(await database(apiary(BEFORE)));
  edit(
    project,
    ['name: field.text()', "name: field.text({ column: 'title' })"],
    ['trips: field.integer()', "trips: field.integer({ column: 'flights' })"],
  );
  expect(
    await project.run('migrate make renamed --rename bees.name=title --rename bees.trips=flights'),
  ).toMatchObject({
    stdout: expect.stringMatching(
      /Note: A function or trigger may still use the name name: see .*0001_initial\.sql, line \d+/,
    ),
    stderr: expect.stringContaining('Bees still names the column trips in the SQL "abs(trips)"'),
  });
});
