import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { createDatabase, migrate } from 'modelsmith';
import { mysqlBackends } from '../../../../test/support/backends.js';
import { readChinook } from '../../../../test/support/chinook.js';
import { edit, expectToCompile, NO_DRIFT } from '../cli/adoption.js';
import { Project, SUCCESS } from '../cli/project.js';

async function using(url: string, work) {
  const db = createDatabase(url);
  return work(db).finally(() => db.close());
}

const query = (url: string, sql: string) => using(url, (db) => db.raw(sql));

/** The server's own statement for each table, and the names of everything else. */
const schemaOf = (url: string) =>
  using(url, async (db) => {
    const objects = await db.raw(`
      select table_type as kind, table_name as name from information_schema.tables
      where table_schema = database() and table_name <> 'modelsmith_migrations'
      union all select 'trigger', trigger_name from information_schema.triggers where trigger_schema = database()
      union all select 'routine', routine_name from information_schema.routines where routine_schema = database()
      order by 1, 2`);
    const shown = objects.map(async ({ kind, name }) =>
      kind === 'BASE TABLE' ? (await db.raw(`show create table "${name}"`))[0]['Create Table'] : name,
    );
    // MySQL repeats a column's character set if the statement that made it had a collation.
    return (await Promise.all(shown)).map((text) =>
      text.replace(/ AUTO_INCREMENT=\d+| CHARACTER SET \w+(?= COLLATE)/g, ''),
    );
  });

/** Adopts a database, checks what must hold of any, and gives the answers of a program that uses the models. */
async function adoptAndUse([url, emptyUrl]: string[], script: string, program: string) {
  await query(url, script);
  const before = await schemaOf(url);
  const project = new Project(url);
  expect(await project.run('adopt')).toMatchObject(SUCCESS);
  expect(await schemaOf(url)).toEqual(before);
  await using(emptyUrl, (db) => migrate(db, { dir: join(project.dir, 'migrations') }));
  expect(await schemaOf(emptyUrl)).toEqual(before);

  project.write(
    'program.ts',
    `import { avg, count, sum } from 'modelsmith';
     import * as models from './models.js';
     const answers: unknown[] = [];
     ${program}
     console.log(JSON.stringify(answers, (_, value) => (typeof value === 'bigint' ? String(value) : value)));
     await models.db.close();`,
  );
  const [drift, ran] = await Promise.all([
    project.run('migrate drift'),
    project.script('program.ts'),
    expectToCompile(project),
  ]);
  expect(drift).toEqual(NO_DRIFT);
  expect(ran).toMatchObject(SUCCESS);
  return { project, answers: JSON.parse(ran.stdout) };
}

describe.each(mysqlBackends)('a database that other programs made on $name', (backend) => {
  const urls = [backend.url(), backend.url()];

  test('is adopted, read as it is stored, and can then be migrated', async () => {
    const { project, answers } = await adoptAndUse(
      urls,
      readFileSync(new URL('fixtures/awkward.sql', import.meta.url), 'utf8'),
      `const { People, Visits, Adults, Log } = models;
       const ann = People.objects.filter({ eMail: 'ANN@X', settings: { a: 2, b: 1 }, ratio: 1.1, flag: true });
       answers.push(await ann.values('nick', 'huge', 'active', 'mood', 'balance', 'ratio', 'born', 'joined', 'twice'));
       answers.push(await People.objects.aggregate({ total: sum('balance'), age: avg('age'), n: count('photo') }));
       answers.push(await People.objects.orderBy('mood').valuesList('mood'));
       answers.push(await Visits.objects.values('person__nick', 'day', 'length'));
       const cy = await People.objects.create({ eMail: 'cy@x', age: 30, flag: true });
       answers.push([cy.motto, cy.twice, await Adults.objects.count(), await Log.objects.count()]);`,
    );
    expect(answers).toEqual([
      [
        {
          nick: 'Zoë',
          huge: '9007199254740993',
          active: true,
          mood: "it's ok",
          balance: '17.99',
          ratio: 1.1,
          born: 1980,
          joined: '2024-03-10T10:00:00.000Z',
          twice: 88,
        },
      ],
      { total: '22.99', age: 24.5, n: 1 },
      ['glad', "it's ok"],
      [{ person__nick: 'Zoë', day: '2024-02-29', length: '01:30:00' }],
      ["it's; fine", 60, 2, 3],
    ]);

    const rows = () => query(urls[0], 'select * from people');
    const before = await rows();
    edit(project, ['>= 0', '>= 1'], ['maxLength: 80', 'maxLength: 90']);
    expect(await project.run('migrate drift')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('grown'),
    });
    expect(await project.run('migrate make longer')).toMatchObject(SUCCESS);
    expect(await project.run('migrate up')).toMatchObject(SUCCESS);
    expect(await project.run('migrate drift')).toEqual(NO_DRIFT);
    expect(await rows()).toEqual(before);
    // The widened column still ignores case.
    await expect(query(urls[0], `insert into people ("E-Mail") values ('BO@X')`)).rejects.toMatchObject({
      code: '23505',
    });
  });
});

const chinook = readChinook('mysql');

(chinook ? describe : describe.skip).each(mysqlBackends)("Chinook's own script on $name", (backend) => {
  const urls = [backend.url(), backend.url()];

  test('is adopted, and gives the answers of Postgres', async () => {
    const { answers } = await adoptAndUse(
      urls,
      chinook,
      `const { Invoice, Playlist } = models;
       answers.push(await Invoice.objects.aggregate({ total: sum('total'), mean: avg('total'), n: count() }));
       answers.push(await Invoice.objects.filter({ invoiceDate: new Date('2021-01-02T00:00Z') }).values('billingCity', 'total'));
       answers.push(await Invoice.objects.filter({ invoiceDate__year: 2023 }).count());
       answers.push(await Playlist.objects.filter({ playlistTracks__track__album__artist__name__icontains: 'MOTÖRHEAD' }).count());`,
    );
    expect(answers).toEqual([
      { total: '2328.60', mean: '5.6519417475728155', n: 412 },
      [{ billingCity: 'Oslo', total: '3.96' }],
      83,
      3,
    ]);
  });
});
