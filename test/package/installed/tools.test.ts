import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { programsOf } from '../../docs/pages.js';
import { postgres } from '../../support/backends.js';
import { run } from '../../support/run.js';
import { findNode } from './other-node.js';
import { Project, release, version } from './project.js';

const scratch = mkdtempSync(join(tmpdir(), 'modelsmith-tools-'));
const repository = join(scratch, 'repository');

let project: Project;
beforeAll(async () => {
  await release(repository);
  project = await Project.install(scratch, 'npm', [
    join(repository, `modelsmith-${version}.tgz`),
    'vite@8',
    'tsx@4',
  ]);
});
afterAll(() => rm(scratch, { recursive: true, force: true }));

test("the README's program bundles with no optional driver installed, and runs", async () => {
  await expect(project.read('node_modules/mysql2/package.json')).rejects.toThrow('ENOENT');
  await expect(project.read('node_modules/@photostructure/sqlite/package.json')).rejects.toThrow('ENOENT');
  const { warnings } = await build({
    stdin: { contents: programsOf('README.md')[0]?.code ?? '', loader: 'ts', resolveDir: project.cwd },
    outfile: join(project.cwd, 'bundle.mjs'),
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    external: ['@electric-sql/pglite'],
  });
  expect(warnings).toEqual([]);
  expect(await project.node('bundle.mjs')).toBe('Tides, by Ann\n');
});

describe('under Vite, an edited model module', () => {
  const files = (options: string) => ({
    'db.ts': `import { createDatabase } from 'modelsmith';
      export const db = createDatabase(process.env.DATABASE_URL, ${options});`,
    'author.ts': `import { defineModel, field } from 'modelsmith';
      import { db } from './db.ts';
      export const Author = defineModel('Author', {
        database: db,
        fields: { id: field.id(), name: field.text() },
        methods: { greet() { return 'Hello ' + this.name; } },
      });`,
    'book.ts': `import { defineModel, field } from 'modelsmith';
      import { db } from './db.ts';
      export const Book = defineModel('Book', { database: db, fields: { id: field.id(), author: field.foreignKey('Author') } });`,
    'develop.mjs': `
      import { once } from 'node:events';
      import { readFile, writeFile } from 'node:fs/promises';
      import { createServer } from 'vite';
      const vite = await createServer({ configFile: false, logLevel: 'silent', server: { middlewareMode: true, ws: false } });
      const load = (name) => vite.ssrLoadModule('/' + name + '.ts');
      const [{ db }, { Author }, { Book }] = [await load('db'), await load('author'), await load('book')];
      try {
        await db.createTables();
        const ann = await Author.objects.create({ name: 'Ann' });

        const changed = once(vite.watcher, 'change');
        await writeFile('author.ts', (await readFile('author.ts', 'utf8')).replace('Hello', 'Welcome'));
        await changed;
        // Vite's own listener marks the module as stale a few ticks later.
        let Reloaded = Author;
        while (Reloaded === Author) {
          await new Promise(setImmediate);
          Reloaded = (await load('author')).Author;
        }

        await Book.objects.create({ author: ann });
        const { author } = await Book.objects.selectRelated('author').get();
        console.log(author.greet(), await author.books.count(), ann instanceof Reloaded);
      } finally {
        await Promise.all([db.close(), vite.close()]);
      }`,
  });
  const env = { DATABASE_URL: postgres.url() };
  const develop = async (options: string) => {
    await project.write(files(options));
    return project.node('develop.mjs', env);
  };

  test('takes the place of the old one, also behind the relations of modules that stay', async () => {
    expect(await develop('{ hotReload: true }')).toBe('Welcome Ann 1 true\n');
  });

  test('names the option that allows it', async () => {
    await expect(develop('{}')).rejects.toThrow('hotReload');
  });
});

describe('a .cts file', () => {
  const tsx = ['node_modules/tsx/dist/cli.mjs'];
  beforeAll(() =>
    project.write({
      'main.cts': `import { defineModel, field } from 'modelsmith';
        const Note = defineModel('Note', { fields: { id: field.id() } });
        console.log(Note.meta.table satisfies string);`,
    }),
  );

  test.each([
    { major: 20, args: [...tsx, '-e', "require('./main.cts')"] },
    { major: 24, args: [...tsx, 'main.cts'] },
  ])('runs on Node $major as the docs say', async ({ major, args }) => {
    expect(await run(await findNode(major), args, { cwd: project.cwd })).toBe('notes\n');
  });
});
