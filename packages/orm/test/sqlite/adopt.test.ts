import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { createDatabase, migrate } from 'modelsmith';
import { sqlite } from '../../../../test/support/backends.js';
import { readChinook } from '../../../../test/support/chinook.js';
import { Project, repository, SUCCESS } from '../cli/project.js';

const SCHEMA =
  "select type, name, sql from sqlite_schema where tbl_name <> 'modelsmith_migrations' order by name";

async function query(url: string, sql: string): Promise<unknown[]> {
  const db = createDatabase(url);
  return db.raw(sql).finally(() => db.close());
}

/** Adopts a database, checks what must hold of any, and gives the answers of a program that uses the models. */
async function adoptAndUse([url, emptyUrl]: string[], script: string, program: string) {
  await query(url, script);
  const before = await query(url, SCHEMA);
  const project = new Project(url);
  expect(await project.run('adopt')).toMatchObject(SUCCESS);
  expect(await query(url, SCHEMA)).toEqual(before);

  const rebuilt = createDatabase(emptyUrl);
  await migrate(rebuilt, { dir: join(project.dir, 'migrations') }).finally(() => rebuilt.close());
  expect(await query(emptyUrl, SCHEMA)).toEqual(before);

  const config = { extends: join(repository, 'tsconfig.json'), include: ['*.ts'], exclude: [] };
  project.write('tsconfig.check.json', JSON.stringify(config)).write(
    'program.ts',
    `import * as models from './models.js';
     const answers: unknown[] = [];
     ${program}
     console.log(JSON.stringify(answers, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
     await models.db.close();`,
  );
  const [drift, compiled, ran] = await Promise.all([
    project.run('migrate drift'),
    project.node([join(repository, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.check.json']),
    project.script('program.ts'),
  ]);
  expect(drift).toMatchObject(SUCCESS);
  expect(compiled).toMatchObject({ code: 0, stdout: '' });
  expect(ran).toMatchObject(SUCCESS);
  return { project, answers: JSON.parse(ran.stdout) };
}

describe('a database that other programs made', () => {
  const urls = [sqlite.url(), sqlite.url()];

  test('is adopted, read as it is stored, and can then be migrated', async () => {
    const { project, answers } = await adoptAndUse(
      urls,
      readFileSync(new URL('fixtures/awkward.sql', import.meta.url), 'utf8'),
      `import { avg, sum } from 'modelsmith';
       const { People, Moments, Adults, Log } = models;
       const [ten, half] = [new Date('2024-03-10T10:00Z'), new Date('2024-03-10T09:30Z')];
       for (const name of ['iso', 'spaced', 'seconds', 'millis'] as const) {
         const moments = Moments.objects.orderBy(name as 'iso');
         const where = (lookup: string, value: unknown) => moments.filter({ [name + lookup]: value } as {}).valuesList('id');
         answers.push([await moments.valuesList(name as 'iso'), await where('', ten), await where('__lt', ten), await where('__in', [half])]);
       }
       answers.push(await Moments.objects.orderBy('id').values('price', 'mixed'));
       answers.push(await People.objects.filter({ eMail: 'ANN@X', settings: { a: 2, b: 1 } }).values('huge', 'active', 'balance', 'born'));
       answers.push(await People.objects.aggregate({ total: sum('balance'), age: avg('age') }));
       const cy = await People.objects.create({ eMail: 'cy@x', age: 30, joined: ten });
       answers.push([cy.motto, cy.visits, await Adults.objects.count(), await Log.objects.count()]);`,
    );
    const instants = [['2024-03-10T09:30:00.000Z', '2024-03-10T10:00:00.000Z'], [1], [2], [2]];
    expect(answers).toEqual([
      ...Array(4).fill(instants),
      [
        { price: '1.999', mixed: '1710064800' },
        { price: '2', mixed: 'soon' },
      ],
      [{ huge: '9007199254740993', active: true, balance: '17.99', born: '1980-02-29' }],
      { total: '22.99', age: 24.5 },
      ["it's; fine", -1, 2, 3],
    ]);
    expect(await query(urls[0], 'select joined from people where id = 3')).toEqual([
      { joined: '2024-03-10 10:00:00' },
    ]);

    const rows = () =>
      Promise.all(['people', 'moments', 'adults'].map((table) => query(urls[0], `select * from ${table}`)));
    const before = await rows();
    project.write('models.ts', project.read('models.ts').replace("'age >= 0'", "'age >= 1'"));
    expect((await project.run('migrate drift')).code).toBe(1);
    expect(await project.run('migrate make older')).toMatchObject(SUCCESS);
    expect(await project.run('migrate up')).toMatchObject(SUCCESS);
    expect(await project.run('migrate drift')).toMatchObject(SUCCESS);
    expect(await rows()).toEqual(before);
  });

  test('a mistyped path is an error, and makes no file', async () => {
    const project = new Project('sqlite:./absent.db');
    expect(await project.run('adopt')).toMatchObject({
      stderr: expect.stringContaining('There is no SQLite database at'),
    });
    expect(project.list('.')).not.toContain('absent.db');
  });
});

describe("Prisma's instants, which are numbers beside a default that gives text", () => {
  const urls = [sqlite.url(), sqlite.url()];

  test('stay numbers in new rows', async () => {
    const { answers } = await adoptAndUse(
      urls,
      `create table "User" (
         "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
         "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP
       );
       insert into "User" ("createdAt") values (1710063000123)`,
      `const { createdAt } = await models.User.objects.create({});
       answers.push(await models.User.objects.filter({ createdAt }).valuesList('id'));`,
    );
    expect(answers).toEqual([[2]]);
    expect(await query(urls[0], 'select distinct typeof("createdAt") as type from "User"')).toEqual([
      { type: 'integer' },
    ]);
  });
});

const chinook = readChinook('sqlite');

(chinook ? describe : describe.skip)("Chinook's own script", () => {
  const urls = [sqlite.url(), sqlite.url()];

  test('is adopted, and gives the answers of Postgres', async () => {
    const { answers } = await adoptAndUse(
      urls,
      chinook,
      `import { avg, sum } from 'modelsmith';
       const { Invoice, Playlist } = models;
       answers.push(await Invoice.objects.aggregate({ total: sum('total'), mean: avg('total') }));
       answers.push(await Invoice.objects.filter({ invoiceDate: new Date('2021-01-02T00:00Z') }).values('billingCity', 'total'));
       answers.push(await Invoice.objects.filter({ invoiceDate__year: 2023 }).count());
       answers.push(await Playlist.objects.filter({ playlistTracks__track__album__artist__name__icontains: 'MOTÖRHEAD' }).count());`,
    );
    expect(answers).toEqual([
      { total: '2328.60', mean: '5.6519417475728155' },
      [{ billingCity: 'Oslo', total: '3.96' }],
      83,
      3,
    ]);
  });
});
