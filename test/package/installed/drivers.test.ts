// The drivers of SQLite and MySQL are optional peers, which a project installs only if it needs them.
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { run } from '../../support/run.js';
import { findNode } from './other-node.js';
import { Project, release, version } from './project.js';

const scratch = mkdtempSync(join(tmpdir(), 'modelsmith-drivers-'));
const repository = join(scratch, 'repository');

const PROGRAM = `
  import { createDatabase, defineModel, field } from 'modelsmith';
  const db = createDatabase(process.argv[2]);
  const Note = defineModel('Note', { database: db, fields: { id: field.id() } });
  try {
    await db.createTables();
    console.log('stored', (await Note.objects.create({})).id);
  } catch (error) {
    console.log(String(error));
  }
  await db.close();`;

async function install(): Promise<Project> {
  const project = await Project.install(scratch, 'npm', [join(repository, `modelsmith-${version}.tgz`)]);
  await project.write({ 'main.js': PROGRAM });
  return project;
}

async function outcome({ cwd }: Project, major: number, url: string): Promise<string> {
  return run(await findNode(major), ['main.js', url], { cwd });
}

let bare: Project;

beforeAll(async () => {
  await release(repository);
  bare = await install();
});
afterAll(() => rm(scratch, { recursive: true, force: true }));

test('neither driver comes with the package', async () => {
  const installed = await readdir(join(bare.cwd, 'node_modules'));
  expect(installed).toContain('postgres');
  expect(installed.filter((name) => name === 'mysql2' || name === '@photostructure')).toEqual([]);
});

test('on Node 24, SQLite needs no package', async () => {
  expect(await outcome(bare, 24, 'sqlite:./notes.db')).toBe('stored 1\n');
});

test('on Node 20, the error gives the command after which SQLite works', async () => {
  const project = await install();
  const error = await outcome(project, 20, 'sqlite:memory');
  expect(error).toMatch(/^ConnectionError: .*'npm install @photostructure\/sqlite@1'/);
  const name = /'npm install (.*?)'/.exec(error)[1];
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', name], { cwd: project.cwd });
  expect(await outcome(project, 20, 'sqlite:memory')).toBe('stored 1\n');
});

test('without mysql2, the error gives the command that installs it', async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `mysql://tester@127.0.0.1:${server.address().port}/notes`;
  expect(await outcome(bare, 24, url).finally(() => server.close())).toMatch(
    /^ConnectionError: .*npm install mysql2/,
  );
});
