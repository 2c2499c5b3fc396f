// Each fixture is what a release wrote, and is never made again: a new format gets a new folder.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { NO_DRIFT, up } from '../cli/adoption.js';
import { Project, SUCCESS } from '../cli/project.js';
import { scratchServer } from '../cli/scratch-server.js';

const database = scratchServer();
const fixture = (name: string): URL => new URL(`fixtures/${name}`, import.meta.url);

const REWORK = [
  'rework --allow-drop',
  'writers=authors',
  'books=archive.books',
  'books.title=heading',
  'books_editors=archive.books_editors',
  'books_editors.writer_id=author_id',
].join(' --rename ');

test.each([
  ['0002_rework', 'rework.ts', REWORK, []],
  ['0001_initial', 'initial.ts', 'initial', ['0002_rework']],
])("the first release's models and records give its SQL for %s", async (name, models, words, later) => {
  const project = new Project().copy(fixture('first-plans'));
  const released = project.read(`migrations/${name}.sql`);
  for (const file of [name, ...later]) rmSync(join(project.dir, `migrations/${file}.sql`));
  project.write('models.ts', project.read(models));
  expect(await project.run(`migrate make ${words}`)).toMatchObject(SUCCESS);
  // That release left the sequence of a widened serial column behind.
  const widensSequence = /\nDO \$\$ [^$]*ALTER SEQUENCE %s AS bigint[^$]*\$\$;/;
  expect(project.read(`migrations/${name}.sql`).replace(widensSequence, '')).toBe(released);
});

test.each([
  ['first-plans', 'rework.ts'],
  ['format-2', 'models.ts'],
])('the folder %s needs no new migration, and builds what its models say', async (name, models) => {
  const scratch = await database();
  const project = new Project(scratch.url).copy(fixture(name));
  project.write('models.ts', project.read(models));
  expect(await project.run('migrate make --check')).toMatchObject(SUCCESS);
  expect(await up(project, scratch)).toHaveLength(2);
  expect(await project.run('migrate drift')).toEqual(NO_DRIFT);
});

test('a record of a later format is refused', async () => {
  const project = new Project().copy(fixture('format-2'));
  project.write('migrations/meta/0002_more.json', '{ "format": 3, "changes": [] }');
  expect(await project.run('migrate make --check')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/0002_more\.json is in format 3.*Upgrade/),
  });
});
