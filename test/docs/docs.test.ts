import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { build, stop } from 'esbuild';
import hook from '../../packages/hook/src/unplugin.js';
import { postgres } from '../support/backends.js';
import { node, root, tsc } from '../support/run.js';
import { anchorsOf, fileOf, linksOf, type Program, pages, programsOf } from './pages.js';

/** PGlite takes seconds to start, so only the README runs on it. The rest get empty Postgres databases. */
function onTestServer(program: Program): Program {
  if (!program.runs || program.page === 'README.md') return program;
  return { ...program, code: program.code.replaceAll("'pglite:memory'", () => `'${postgres.url()}'`) };
}

const programs = pages.flatMap(programsOf).map(onTestServer);
const runnable = programs.filter(({ runs }) => runs);
const hooked = runnable.filter(({ code }) => code.includes('requireHook()'));
let folder: string;

beforeAll(async () => {
  // Inside the checkout, to find its node_modules.
  await mkdir(join(root, '.tmp'), { recursive: true });
  folder = await mkdtemp(join(root, '.tmp/docs-'));
  const config = {
    extends: join(root, 'tsconfig.json'),
    compilerOptions: { noUnusedLocals: false },
    files: programs.map(fileOf),
    include: [],
  };
  await writeFile(join(folder, 'tsconfig.json'), JSON.stringify(config));
  await Promise.all(programs.map((program) => writeFile(join(folder, fileOf(program)), program.code)));
});
afterAll(() => rm(folder, { recursive: true, force: true }));

test('all the code compiles', async () => {
  expect(await tsc([], { cwd: folder })).toBe('');
});

describe('the code runs', () => {
  // A process starts several times faster from a bundle.
  beforeAll(() =>
    build({
      entryPoints: runnable.map((program) => join(folder, fileOf(program))),
      outdir: folder,
      tsconfig: join(root, 'tsconfig.json'),
      bundle: true,
      splitting: true,
      keepNames: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      external: ['@electric-sql/pglite'],
      plugins: [hook.esbuild({ include: hooked.map((program) => join(folder, fileOf(program))) })],
      logLevel: 'silent',
    }).finally(stop),
  );

  test.each(runnable)('$page:$line', async (program) => {
    // A program that leaves out `db.close()` never ends.
    const running = node([fileOf(program).replace(/ts$/, 'js')], { cwd: folder, timeout: 50_000 });
    await expect(running).resolves.toEqual(program === runnable[0] ? 'Tides, by Ann\n' : expect.any(String));
  });
});

test.each([...pages])('the links of %s lead somewhere', (page) => {
  const broken = linksOf(page).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? posix.join(posix.dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test('the README lists every page', () => {
  const listed = linksOf('README.md');
  expect(pages.filter((page) => page.startsWith('docs/') && !listed.includes(page))).toEqual([]);
});
