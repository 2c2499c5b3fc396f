import { mkdtempSync } from 'node:fs';
import { readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { fileOf, pages, programsOf } from '../../docs/pages.js';
import { postgres } from '../../support/backends.js';
import { root, run } from '../../support/run.js';
import { compilers, Project, release, version } from './project.js';

const scratch = mkdtempSync(join(tmpdir(), 'modelsmith-installs-'));
const repository = join(scratch, 'repository');
const umbrella = join(repository, `modelsmith-${version}.tgz`);
const tarball = (name: string) => join(repository, `modelsmith-${name}-${version}.tgz`);
const three = ['rules', 'core', 'orm'].map(tarball);

const firstExample = (page: string) => programsOf(page)[0]?.code ?? '';
const ownLibraries = await readFile(new URL('fixtures/own-libraries.ts', import.meta.url), 'utf8');

const asWritten = (code: string) => code;
const scoped = (code: string) =>
  code
    .replaceAll("from 'modelsmith'", "from '@modelsmith/orm'")
    .replaceAll("from 'modelsmith/", "from '@modelsmith/");

beforeAll(() => release(repository));
afterAll(() => rm(scratch, { recursive: true, force: true }));

describe.each([
  { route: 'the root tarball under npm', client: 'npm', packages: [umbrella], adapt: asWritten },
  {
    route: 'a git URL under npm',
    client: 'npm',
    packages: [`git+${pathToFileURL(repository)}`],
    adapt: asWritten,
  },
  { route: 'the three tarballs under npm', client: 'npm', packages: three, adapt: scoped },
  { route: 'the three tarballs under pnpm', client: 'pnpm', packages: three, adapt: scoped },
] as const)('$route', ({ client, packages, adapt }) => {
  const env = { DATABASE_URL: postgres.url() };
  let project: Project;
  beforeAll(async () => {
    project = await Project.install(scratch, client, [...packages]);
  });

  test("runs the README's first example, with types and nothing more installed", async () => {
    const typo = '// @ts-expect-error\nconst typo = () => Book.objects.filter({ author__nmae: "Ann" });';
    const main = `${adapt(firstExample('README.md'))}\n${typo}`;
    await project.compile({ 'main.ts': main }, 'typescript', { types: [] });
    expect(await project.node('out/main.js')).toBe('Tides, by Ann\n');
  });

  test.each(['core', 'rules'])('gives the %s entry point', async (name) => {
    const code = firstExample(`packages/${name}/README.md`);
    await project.compile(
      { 'entry.ts': adapt(code.replaceAll("'@modelsmith/", "'modelsmith/")) },
      'typescript',
    );
    expect(await project.node('out/entry.js')).toMatch(name === 'core' ? /Ann/ : /rename to 'loadUser'/);
  });

  test('gives a command that makes and applies a migration', async () => {
    await project.write({
      'models.ts': adapt(`
        import { createDatabase, defineModel, field } from 'modelsmith';
        export const db = createDatabase(process.env.DATABASE_URL);
        defineModel('Note', { database: db, fields: { id: field.id(), text: field.text() } });`),
    });
    expect(await project.modelsmith(['--version'])).toBe(`${version}\n`);
    expect(await project.modelsmith(['migrate', 'make', 'notes'], env)).toMatch(/^Wrote .*notes\.sql/);
    expect(await project.modelsmith(['migrate', 'up'], env)).toContain('Applied 1 migration.');
    expect(await project.modelsmith(['inspect'], env)).toContain("table: 'notes'");
  });

  test.each(compilers)('lets $name emit declarations for all that the docs define', async ({ compiler }) => {
    // Under pnpm a project sees only what it has installed itself.
    const programs = pages.flatMap(programsOf).filter(({ code }) => !/from '(?!modelsmith|node:)/.test(code));
    const exported = programs.map((program) => [
      `docs/${fileOf(program)}`,
      adapt(program.code).replace(
        /^(?=const |class |interface |type |function |async function )/gm,
        'export ',
      ),
    ]);
    await project.compile(Object.fromEntries(exported), compiler, { emitDeclarationOnly: true });
    expect(await readdir(join(project.cwd, 'out/docs'))).toHaveLength(programs.length);
  });
});

describe.each([
  { copies: 'the same copies as ours', packages: ['zod@4', 'drizzle-orm@0.45'], nested: [] },
  { copies: 'older copies', packages: ['zod@4.1.13', 'drizzle-orm@0.44.7'], nested: ['drizzle-orm', 'zod'] },
])("a user's own zod and drizzle, $copies", ({ packages, nested }) => {
  const env = { DATABASE_URL: postgres.url() };
  let project: Project;
  beforeAll(async () => {
    project = await Project.install(scratch, 'npm', [umbrella, ...packages]);
    const ours = await readdir(join(project.cwd, 'node_modules/modelsmith/node_modules')).catch(() => []);
    expect(ours.filter((name) => /^(zod|drizzle-orm)$/.test(name))).toEqual(nested);
  });

  test.each(compilers)('work with import and with require, compiled by $name', async ({ compiler }) => {
    await project.compile({ 'imports.mts': ownLibraries, 'requires.cts': ownLibraries }, compiler);
    expect(await project.node('out/imports.mjs', env)).toBe('ok\n');
    expect(await project.node('out/requires.cjs', env)).toBe('ok\n');
  });

  test('plain JavaScript gets one and the same package from import and from require', async () => {
    await project.write({
      'plain.cjs': `
        for (const entry of ['modelsmith', 'modelsmith/core', 'modelsmith/rules']) {
          const required = Object.entries(require(entry)).filter(([name]) => name !== '__esModule');
          import(entry).then((imported) =>
            console.log(required.length > 5 && required.every(([name, value]) => imported[name] === value)));
        }`,
    });
    expect(await project.node('plain.cjs')).toBe('true\n'.repeat(3));
  });

  test('the command loads CommonJS models', async () => {
    await project.write({ 'models.cts': ownLibraries.replace(/^void main.*/m, '') });
    await project.modelsmith(['migrate', 'make', 'shops', '--models', 'models.cts'], env);
    expect(await project.modelsmith(['migrate', 'up', '--models', 'models.cts'], env)).toContain('Applied 1');
  });
});

test('the rules package brings in nothing else', async () => {
  const project = await Project.install(scratch, 'npm', [tarball('rules')]);
  const lock = JSON.parse(await readFile(join(project.cwd, 'package-lock.json'), 'utf8'));
  expect(Object.keys(lock.packages)).toEqual(['', 'node_modules/@modelsmith/rules']);
  await project.compile({ 'main.ts': firstExample('packages/rules/README.md') }, 'typescript', {
    skipLibCheck: false,
    types: [],
  });
  expect(await project.node('out/main.js')).toContain("rename to 'loadUser'");
});

describe.each(['', 'rules', 'core', 'hook', 'orm'])('the tarball of modelsmith %s', (name) => {
  const file = name === '' ? umbrella : tarball(name);
  const tool = (command: string, ...args: string[]) => run(join(root, 'node_modules/.bin', command), args);

  test('has its README and licence, and no sources or tests', async () => {
    const files = (await run('tar', ['-tzf', file])).trim().split('\n');
    const rest = files.filter((path) => !/^package\/(dist\/.*\.(js|d\.ts)|docs\/.*\.md)$/.test(path));
    expect(rest.sort()).toEqual(['package/LICENSE', 'package/README.md', 'package/package.json']);
  });

  test('satisfies publint', async () => {
    expect(await tool('publint', 'run', '--strict', file)).not.toMatch(/Errors|Warnings/);
  });

  // The packages are ES modules only, which `require` loads from Node 20.19 on.
  test('satisfies attw', async () => {
    expect(await tool('attw', '--profile', 'esm-only', '--no-definitely-typed', file)).toContain(
      'node16 (from ESM)',
    );
  });
});
