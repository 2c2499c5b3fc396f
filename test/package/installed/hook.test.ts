import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { CASE_FILES, EXPECTED, NODE_RUNS } from '../../../packages/hook/test/cases.js';
import { run } from '../../support/run.js';
import { findNode } from './other-node.js';
import { Project, release, version } from './project.js';

const scratch = mkdtempSync(join(tmpdir(), 'modelsmith-hook-'));
const repository = join(scratch, 'repository');
const TOOLS = [
  'tsx@4',
  'jest@30',
  '@swc/core@1',
  '@swc/jest@0.2',
  'vitest@4',
  'vite@8',
  'esbuild@0.28',
  'rollup@4',
  'webpack@5',
];

const swc = (transform: object) => ({
  jsc: { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform },
});
const jestConfig = (transform: object) =>
  JSON.stringify({
    testMatch: ['**/jest/*.test.*'],
    extensionsToTreatAsEsm: ['.ts'],
    transform: { '\\.[jt]s$': ['modelsmith/jest', { use: ['@swc/jest', swc(transform)] }] },
  });
const report = (cases: string, file: string) => `
  import { writeFileSync } from 'node:fs';
  import { seen } from '../esm/${file}';
  test('${cases}', () => writeFileSync(\`\${process.env.REPORT}.${cases}.json\`, JSON.stringify(seen)));`;

/** Each bundles `esm/ENTRY` to `out/main.mjs`, with a source map. */
const BUNDLE = `
  import { resolve } from 'node:path';
  import hook from 'modelsmith/unplugin';
  const [bundler, entry] = process.argv.slice(2);
  const input = resolve('esm', entry);
  const external = ['modelsmith/core', 'modelsmith/rules'];
  const bundlers = {
    async esbuild() {
      const { build } = await import('esbuild');
      const options = { bundle: true, format: 'esm', target: 'es2022', sourcemap: true, external };
      await build({ entryPoints: [input], outfile: 'out/main.mjs', plugins: [hook.esbuild()], ...options });
    },
    async vite() {
      const { build } = await import('vite');
      const rollupOptions = { external, output: { entryFileNames: 'main.mjs' } };
      const options = { ssr: input, outDir: 'out', sourcemap: true, rollupOptions };
      await build({ configFile: false, logLevel: 'error', plugins: [hook.vite({ include: 'esm/**' })], build: options });
    },
    async rollup() {
      const { rollup } = await import('rollup');
      const bundle = await rollup({ input, external, plugins: [hook.rollup()] });
      await bundle.write({ file: 'out/main.mjs', sourcemap: true });
    },
    // It takes Modelsmith into the bundle, and so through the hook.
    async webpack() {
      const { default: webpack } = await import('webpack');
      const output = { path: resolve('out'), filename: 'main.mjs', module: true };
      const options = { mode: 'none', devtool: 'source-map', target: 'node20', experiments: { outputModule: true } };
      const plugins = [hook.webpack({ include: [/esm/, /node_modules.modelsmith/] })];
      const stats = await new Promise((done, fail) =>
        webpack({ entry: input, output, plugins, ...options }, (error, stats) => (error ? fail(error) : done(stats))));
      if (stats.hasErrors()) throw new Error(stats.toString());
    },
  };
  await bundlers[bundler]();`;

let project: Project;

beforeAll(async () => {
  await release(repository);
  project = await Project.install(scratch, 'npm', [join(repository, `modelsmith-${version}.tgz`), ...TOOLS]);
  await project.write({
    ...CASE_FILES,
    'bundle.mjs': BUNDLE,
    'jest/plain.test.js': report('plain', 'plain.js'),
    'jest/typed.test.ts': report('typed', 'typed.ts'),
    'jest-standard.json': jestConfig({ decoratorVersion: '2023-11' }),
    'jest-experimental.json': jestConfig({ legacyDecorator: true }),
    'vitest/plain.test.js': report('plain', 'plain.js'),
    'vitest/typed.test.ts': report('typed', 'typed.ts'),
    'vitest.config.js': `
      import hook from 'modelsmith/unplugin';
      export default { plugins: [hook.vite()], test: { globals: true, include: ['vitest/*'] } };`,
  });
});
afterAll(() => rm(scratch, { recursive: true, force: true }));

describe.each([20, 24])('Node %i', (major) => {
  let program: string;
  const node = (args: string[], env?: Record<string, string>) =>
    run(program, args, { cwd: project.cwd, env });
  // Vite compiles only experimental decorators.
  const useDecorators = (kind: 'standard' | 'experimental') =>
    project.write({
      'tsconfig.json': CASE_FILES[kind === 'standard' ? 'tsconfig.json' : 'experimental.json'] as string,
    });

  beforeAll(async () => {
    program = await findNode(major);
    await useDecorators('standard');
  });

  test.each(NODE_RUNS)('%s', async (_, args, cases) => {
    expect(JSON.parse(await node(args))).toEqual(EXPECTED[cases]);
  });

  test('modelsmith check', async () => {
    await project.write({
      'checked.ts':
        "import { defineClass } from 'modelsmith';\nclass Job extends defineClass('Base') {\nRun() {}\n}\ndefineClass('bad');",
    });
    await expect(node(['node_modules/.bin/modelsmith', 'check', 'checked.ts'])).rejects.toThrow(
      /checked\.ts:3: error: Job\.Run.*\nchecked\.ts:5: error: bad.*\nChecked 3 classes/,
    );
  });

  const JEST = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', '--runInBand', '--config'];

  test.each([
    ['Jest', 'standard', [...JEST, 'jest-standard.json']],
    ['Jest', 'experimental', [...JEST, 'jest-experimental.json', '--coverage']],
    ['Vitest', 'experimental', ['node_modules/vitest/vitest.mjs', 'run']],
  ] as const)('%s, with %s decorators', async (runner, decorators, args) => {
    await useDecorators(decorators);
    const REPORT = `${runner}-${decorators}-${major}`;
    await node([...args], { REPORT });
    const [plain, typed] = await Promise.all(
      ['plain', 'typed'].map((cases) => project.read(`${REPORT}.${cases}.json`)),
    );
    expect({ plain: JSON.parse(`${plain}`), typed: JSON.parse(`${typed}`) }).toEqual(EXPECTED);
  });

  test.each([
    ['esbuild', 'plain', 'standard'],
    ['esbuild', 'typed', 'standard'],
    ['vite', 'plain', 'experimental'],
    ['vite', 'typed', 'experimental'],
    ['rollup', 'plain', 'standard'],
    ['webpack', 'plain', 'standard'],
  ] as const)('%s, with the %s cases', async (bundler, cases, decorators) => {
    await useDecorators(decorators);
    await node(['bundle.mjs', bundler, cases === 'plain' ? 'main.js' : 'main-typed.ts']);
    expect(JSON.parse(await node(['--enable-source-maps', 'out/main.mjs']))).toEqual(EXPECTED[cases]);
    expect(await project.read('out/main.mjs')).not.toContain(project.cwd);
  });
});

test('@modelsmith/hook works by itself beside @modelsmith/rules', async () => {
  const tarballs = ['rules', 'hook'].map((name) => join(repository, `modelsmith-${name}-${version}.tgz`));
  const alone = await Project.install(scratch, 'pnpm', tarballs);
  await alone.write({
    'main.js': `
      import hook from '@modelsmith/hook/unplugin';
      import jest from '@modelsmith/hook/jest';
      import { onSubclass } from '@modelsmith/rules';
      class Base {}
      onSubclass(Base, (_, { name, line }) => console.log(name, line, typeof hook.vite, typeof jest.createTransformer));
      class Sub extends Base {}`,
  });
  expect(await alone.node('main.js', { NODE_OPTIONS: '--import @modelsmith/hook/register' })).toBe(
    'Sub 7 function function\n',
  );
});
