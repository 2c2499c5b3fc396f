import { join } from 'node:path';
import { expect } from '@jest/globals';
import { migrate } from 'modelsmith';
import { Project, repository, SUCCESS } from './project.js';
import type { Scratch } from './scratch-server.js';

export const NO_DRIFT = { code: 0, stdout: 'No drift: the database matches the models.\n', stderr: '' };

export async function adopt({ url }: Scratch): Promise<Project> {
  const project = new Project(url);
  expect(await project.run('adopt')).toMatchObject(SUCCESS);
  return project;
}

/** Replaces text in `models.ts`, and fails if it is not there. */
export function edit(project: Project, ...changes: [from: string | RegExp, to: string][]): void {
  for (const [from, to] of changes) {
    const source = project.read('models.ts');
    expect(source).toMatch(from);
    project.write('models.ts', source.replace(from, to));
  }
}

export function up(project: Project, { db }: Scratch): Promise<string[]> {
  return migrate(db, { dir: join(project.dir, 'migrations') });
}

/** The models, the migrations and the database agree, and the migrations make an empty database its equal. */
export async function expectInStep(project: Project, original: Scratch, empty: Scratch): Promise<void> {
  const [checked, drifted] = await Promise.all([
    project.run('migrate make --check'),
    project.run('migrate drift'),
  ]);
  expect(checked).toMatchObject({ ...SUCCESS, stdout: expect.stringContaining('No changes') });
  expect(drifted).toEqual(NO_DRIFT);
  await up(project, empty);
  expect(await empty.dump()).toBe(await original.dump());
}

/** Most of the compiler's time goes to the package's own source, so several projects cost little more than one. */
export async function expectToCompile(project: Project, ...others: Project[]): Promise<void> {
  const include = [project, ...others].map(({ dir }) => join(dir, '*.ts'));
  const config = { extends: join(repository, 'tsconfig.json'), include, exclude: [] };
  project.write('tsconfig.check.json', JSON.stringify(config));
  const compiled = await project.node([
    join(repository, 'node_modules/typescript/bin/tsc'),
    '-p',
    'tsconfig.check.json',
  ]);
  expect(compiled).toMatchObject({ code: 0, stdout: '' });
}

// Foreign keys and triggers are off while it writes, so that the tables can go in any order and keep their values.
const COPY = `
  import { createDatabase } from 'modelsmith';
  import { db } from './models.js';
  const copy = createDatabase(process.env.COPY_URL);
  let count = 0;
  await copy.transaction(async () => {
    await copy.raw('set local session_replication_role = replica');
    for (const Model of Object.values(db.models)) {
      const rows = await Model.objects.all();
      if (process.env.VIEWS.split(',').includes(Model.meta.table)) continue;
      const written = Object.entries(Model.meta.fields).filter(([, field]) => !field.options.generatedAs);
      await Model.objects.using(copy).bulkCreate(rows.map((row) => Object.fromEntries(written.map(([name]) => [name, row[name]]))));
      count += rows.length;
    }
  });
  console.log(count);
  await Promise.all([db.close(), copy.close()]);`;

/** Loads every row through its model, and writes it through the model to a database with the same schema. Gives their number. */
export async function expectEqualCopy(project: Project, original: Scratch, copy: Scratch): Promise<number> {
  const views = await original.db.raw<{ name: string }>(
    "select relname as name from pg_class where relkind in ('v', 'm') and oid >= 16384",
  );
  const settings = { COPY_URL: copy.url, VIEWS: views.map(({ name }) => name).join() };
  const copied = await project
    .write('copy.mjs', `Object.assign(process.env, ${JSON.stringify(settings)});${COPY}`)
    .script('copy.mjs');
  expect(copied).toMatchObject(SUCCESS);
  expect(await contentsOf(copy)).toEqual(await contentsOf(original));
  return Number(copied.stdout);
}

/** Each table's rows, as Postgres prints them. */
async function contentsOf({ db }: Scratch): Promise<Record<string, string[]>> {
  const tables = await db.raw<{ name: string }>(
    "select oid::regclass::text as name from pg_class where relkind = 'r' and oid >= 16384 and relname <> 'modelsmith_migrations'",
  );
  const contents: Record<string, string[]> = {};
  for (const { name } of tables) {
    const rows = await db.raw<{ line: string }>(`select (t.*)::text as line from only ${name} t order by 1`);
    contents[name] = rows.map(({ line }) => line);
  }
  return contents;
}
