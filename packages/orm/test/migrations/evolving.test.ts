import { expect, test } from '@jest/globals';
import { expectInStep, NO_DRIFT, up } from '../cli/adoption.js';
import { Project, SUCCESS } from '../cli/project.js';
import { scratchServer } from '../cli/scratch-server.js';

const database = scratchServer();

const bee = (fields: string, more = ''): string =>
  `defineModel('Bee', { database: db, fields: { id: field.id(), ${fields} }, ${more} });`;

test.concurrent('an enum gains, uses and loses labels', async () => {
  const scratch = await database();
  const project = new Project(scratch.url);
  const moods = (choices: string[], fallback: string): Project =>
    project.models(
      bee(
        `mood: field.string({ choices: ${JSON.stringify(choices)}, enum: 'mood', serverDefault: '${fallback}' })`,
        `constraints: [check('awake', "mood <> 'cross' or id > 0")]`,
      ),
    );
  expect(await moods(['calm', 'cross'], 'calm').run('migrate make initial')).toMatchObject(SUCCESS);
  await up(project, scratch);
  await scratch.db.raw("insert into bees (mood) values ('cross')");

  expect(await moods(['asleep', 'calm', 'cross', 'lost'], 'calm').run('migrate make more')).toMatchObject(
    SUCCESS,
  );
  expect(project.read('migrations/0002_more.sql')).toContain(
    `ALTER TYPE "mood" ADD VALUE 'asleep' BEFORE 'calm'`,
  );
  // Postgres cannot use a label in the transaction that adds it.
  expect(
    await moods(['asleep', 'calm', 'cross', 'lost', 'new'], 'new').run('migrate make used'),
  ).toMatchObject(SUCCESS);
  expect(await moods(['cross', 'calm'], 'calm').run('migrate make fewer')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('change enum mood'),
  });
  expect(await project.run('migrate make fewer --allow-drop')).toMatchObject(SUCCESS);
  await up(project, scratch);
  expect(await project.run('migrate drift')).toEqual(NO_DRIFT);
  expect(await scratch.db.raw('select mood from bees')).toEqual([{ mood: 'cross' }]);
});

test.concurrent('a generated column follows its expression and its source, and an unmanaged table stays', async () => {
  const scratch = await database();
  const honey = (expression: string): string =>
    `honey: field.integer({ generatedAs: sql.raw('${expression}'), index: true })`;
  const hive = (more: string): string => `defineModel('Hive', { database: db, ${more} });`;
  const project = new Project(scratch.url).models(
    bee(`trips: field.integer(), ${honey('trips * 5')}`) +
      hive('fields: { id: field.id(), name: field.text() }'),
  );
  expect(await project.run('migrate make initial')).toMatchObject(SUCCESS);
  await up(project, scratch);
  await scratch.db.raw("insert into bees (trips) values (2); insert into hives (name) values ('kept')");

  const theirs = hive('managed: false, fields: { id: field.id() }');
  const renamed = await project
    .models(bee(`flights: field.integer(), ${honey('flights * 5')}`) + theirs)
    .run('migrate make rename --rename bees.trips=flights');
  expect(renamed.stdout.match(/(?<=- ).*/g)).toEqual(['rename column bees.trips to flights']);
  const link = "hive: field.foreignKey('Hive', { nullable: true })";
  expect(
    await project
      .models(bee(`flights: field.integer(), ${honey('flights * 7')}, ${link}`) + theirs)
      .run('migrate make more'),
  ).toMatchObject(SUCCESS);
  await up(project, scratch);
  await expectInStep(project, scratch, await database());
  expect(await scratch.db.raw('select honey, name from bees, hives')).toEqual([{ honey: 14, name: 'kept' }]);
});

test.concurrent("pg_dump's output is a migration, but no other command of psql is", async () => {
  const scratch = await database();
  const dump =
    "\\restrict abc123\nSELECT set_config('search_path', '', false);\nCREATE TABLE public.bees (note text DEFAULT '\n\\restrict kept');\n\\unrestrict abc123\n";
  const project = new Project().write('migrations/1_dump.sql', dump);
  await up(project, scratch);
  expect(await scratch.db.raw('insert into bees default values returning note')).toEqual([
    { note: '\n\\restrict kept' },
  ]);
  await expect(
    up(project.write('migrations/2_more.sql', 'select 1;\n\\connect other\n'), scratch),
  ).rejects.toThrow(/line 2, has a command that only psql knows/);
});
