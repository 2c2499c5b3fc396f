import { describe, expect, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { pglite, postgres } from '../../../../test/support/backends.js';
import { type Outcome, Project, SUCCESS } from './project.js';

const LIBRARY = `
  console.log('Loading the models.');
  setInterval(() => {}, 1000);
  const id: ReturnType<typeof field.id> = field.id();
  const Author = defineModel('Author', { database: db, fields: { id, email: field.text({ unique: true }) } });
  defineModel('Class', { database: db, fields: {
    id,
    fee: field.decimal({ precision: 8, scale: 2, nullable: true }),
    author: field.foreignKey(Author),
    guest: field.oneToOne(Author, { nullable: true, relatedName: 'visit' }),
  } });`;

function expectMistake({ code, stdout, stderr }: Outcome, expectedCode: number, message: RegExp): void {
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at |secret/m);
  expect({ code, stdout }).toEqual({ code: expectedCode, stdout: '' });
}

test.concurrent('--help and --version', async () => {
  const project = new Project();
  expect(await Promise.all([project.run('migrate --help'), project.spawn('--version')])).toEqual([
    { ...SUCCESS, stdout: expect.stringMatching(/^Usage: modelsmith.*migrate make NAME.*Exit codes/s) },
    { ...SUCCESS, stdout: '1.2.3\n' },
  ]);
});

test.concurrent.each([
  ['migrate down', 2, /no command 'migrate down'. The commands are check, /],
  ['check --jsn', 2, /Unknown option '--jsn'/],
  ['migrate up --allow-drop', 2, /migrate up has no option --allow-drop/],
  ['migrate make ../escape', 2, /needs a name of letters/],
  ['migrate up postgres://me:secret@localhost/db', 2, /did not expect 'postgres:/],
  ['diagram --models nope.ts', 2, /no file nope\.ts/],
  ['inspect pglite:./nope', 1, /no PGlite database in \.\/nope/],
])('%s is a mistake, told without a stack trace', async (line, code, message) => {
  expectMistake(await new Project().run(line), code, message);
});

test.concurrent.each([
  ['has a syntax error', 'export const db = ;', /models\.ts:1:\d+/],
  ['throws', '\nnull!.field;', /^models\.ts:2: TypeError/],
  ['exports no database', 'export const db = {};', /must export its database as db/],
])('a module that %s is told without a stack trace', async (_, source, message) => {
  expectMistake(await new Project().write('models.ts', source).run('diagram'), 1, message);
});

describe('check', () => {
  test.concurrent('prints every fault and violation, of several definitions', async () => {
    const project = new Project().models(
      `defineModel('book', { database: db, fields: { id: field.id() } });
       defineModel('Shelf', { database: db, fields: { id: field.id(), a__b: field.text() }, methods: { Read() {} } });`,
    );
    const [text, json] = await Promise.all([project.spawn('check'), project.spawn('check --json')]);
    expect([text.code, json.code]).toEqual([1, 1]);
    expect(text.stdout).toMatch(/rename to 'Book'.*rename to 'read'.*models\.ts:4: Shelf .*a__b/s);
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      faults: [expect.stringMatching(/Shelf .*Field 'a__b'/s)],
      violations: [{ ruleId: 'class-name' }, { ruleId: 'method-name', member: 'Read' }],
    });
  });

  test.concurrent('resolves relations', async () => {
    const { code, stdout } = await new Project()
      .models(
        "defineModel('Book', { database: db, fields: { id: field.id(), by: field.foreignKey('Nobody') } });",
      )
      .spawn('check');
    expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining('Nobody') });
  });

  test.concurrent('passes with a warning, in a CommonJS project', async () => {
    const { code, stdout } = await new Project(undefined, 'commonjs')
      .models(`${LIBRARY}
        import { rules, warn } from 'modelsmith';
        defineModel('Note', { database: db, rules: [warn(rules.fieldName('camelCase'))], fields: { my_id: id } });`)
      .spawn('check --json');
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({
      code: 0,
      ok: true,
      models: ['Author', 'Class', 'Note'],
      violations: [{ severity: 'warning', member: 'my_id' }],
    });
  });
});

test.concurrent('diagram prints Mermaid and nothing else', async () => {
  expect(await new Project().models(LIBRARY).spawn('diagram')).toEqual({
    code: 0,
    stderr: 'Loading the models.\n',
    stdout: `erDiagram
  Author {
    integer id PK
    text email UK
  }
  "Class" {
    integer id PK
    numeric(8_2) fee "nullable"
    integer authorId FK
    integer guestId FK, UK "nullable"
  }
  Author ||--o{ "Class" : "author"
  Author |o--o| "Class" : "guest"
`,
  });
});

describe('migrate', () => {
  const raced = postgres.url();
  const repaired = postgres.url();
  const folder = pglite.url();
  const NOTES = 'create table notes (n integer); insert into notes values (1);';

  test.concurrent('three processes migrate an empty database at once', async () => {
    const project = new Project(raced).models('').write('sql/1_notes.sql', `${NOTES} select pg_sleep(0.3);`);
    const outcomes = await Promise.all([1, 2, 3].map(() => project.spawn('migrate up --dir sql')));
    expect(outcomes).toMatchObject([SUCCESS, SUCCESS, SUCCESS]);
    const progress = outcomes.flatMap(({ stdout }) => stdout.match(/^Applying .*/gm) ?? []);
    expect(progress).toEqual([expect.stringMatching(/^Applying 1_notes \.\.\. done \(\d+ ms\)$/)]);
    const db = createDatabase(raced);
    expect(await db.raw('select n from notes').finally(() => db.close())).toEqual([{ n: 1 }]);
  });

  test.concurrent('status says how to repair a marked file that failed, and resolve records it', async () => {
    const marked = (sql: string): string => `-- modelsmith:no-transaction\n${sql}`;
    const project = new Project(repaired)
      .models('')
      .write('migrations/1_notes.sql', NOTES)
      .write('migrations/2_index.sql', marked('create index concurrently on notes (nope);'))
      .write('migrations/3_later.sql', 'select 1 / 0;');
    expect(await project.run('migrate up')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/Applying 2_index \.\.\. failed\n$/),
      stderr: expect.stringMatching(/^migrations.2_index\.sql failed at line 2: column "nope"/),
    });
    const status = await project.run('migrate status');
    expect(status.code).toBe(1);
    expect(status.stdout).toMatch(/^applied +1_notes .*\nfailed +2_index .*\npending +3_later\n/);
    expect(status.stdout).toContain('modelsmith migrate resolve 2_index --pending');

    project.write('migrations/2_index.sql', marked('create index concurrently on notes (n);'));
    const resolved = ['2_index --pending', '3_later.sql --applied'].map((how) =>
      project.run(`migrate resolve ${how}`),
    );
    expect(await Promise.all(resolved)).toMatchObject([SUCCESS, SUCCESS]);
    expect(await project.run('migrate up')).toMatchObject({
      ...SUCCESS,
      stdout: expect.stringMatching(/^Applying 2_index .*\nApplied 1 migration\.\n$/),
    });
  });

  test.concurrent('an empty migration is written, applied to a PGlite folder and inspected', async () => {
    const project = new Project(folder).models('');
    expect(await project.run('migrate make by-hand --empty')).toMatchObject(SUCCESS);
    const file = 'migrations/0001_by-hand.sql';
    project.write(
      file,
      `${project.read(file)}create table notes (id serial primary key, n integer not null);`,
    );
    expect(await project.run('migrate up')).toMatchObject(SUCCESS);
    const { stdout } = await project.run('inspect --schema public');
    expect(stdout).toContain(
      "table: 'notes',\n  fields: {\n    id: field.id(),\n    n: field.integer(),\n  },\n});",
    );
  });
});
