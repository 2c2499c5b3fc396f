import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { CASE_FILES, EXPECTED, NODE_RUNS } from './cases.js';
import { useProject } from './project.js';

const { folder, node, write } = useProject(CASE_FILES);
const hooked = (...args: string[]) => node(['--import', 'modelsmith/register', ...args]);
const BASE =
  "import { enforce, presets } from 'modelsmith/rules';\nconst Base = enforce(presets.recommended)(class Base {});\n";

// The tests of the packed package run them all, and the other runners too.
const QUICK = ['ES modules', 'CommonJS', 'ES modules after tsx', 'CommonJS before tsx'];

test.each(NODE_RUNS.filter(([name]) => QUICK.includes(name)))(
  'the cases hold for %s',
  async (_, args, cases) => {
    const { stdout, stderr } = await node(args);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual(EXPECTED[cases]);
  },
);

test('they hold under experimental decorators', async () => {
  const args = ['--import', 'tsx', '--import', 'modelsmith/register', 'esm/main-typed.ts'];
  const { stdout } = await node(args, { TSX_TSCONFIG_PATH: 'experimental.json' });
  expect(JSON.parse(stdout)).toEqual(EXPECTED.typed);
});

test('without the hook nothing is refused as it is defined, and requireHook says what to do', async () => {
  const { stdout } = await node(['esm/main.js']);
  expect(JSON.parse(stdout)).toMatchObject({
    required: expect.stringContaining('node --import modelsmith/register'),
    declaration: 'accepted',
    plugins: { registered: ['slow'] },
  });
});

test('a refusal stops the program, and names the file and the line', async () => {
  write({ 'bad.js': `${BASE}class Bad extends Base {\n  Run() {}\n}\nconsole.log('ran');` });
  const { code, stdout, stderr } = await hooked('bad.js');
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toContain(`rename to 'run' [method-name] (${join(folder, 'bad.js')}:4)`);
});

test('a syntax error is left for Node to report', async () => {
  write({ 'broken.js': 'class A extends Object {\n  run( {}\n}' });
  expect((await hooked('broken.js')).stderr).toMatch(/broken\.js:3[\s\S]*SyntaxError/);
});

test('the cache follows a changed file, and a damaged or unusable one does no harm', async () => {
  const cache = join(folder, 'node_modules/.cache/modelsmith');
  write({ 'edited.js': `${BASE}class Edited extends Base { run() {} }` });
  expect(await hooked('edited.js')).toMatchObject({ code: 0 });
  write({ 'edited.js': `${BASE}\nclass Edited extends Base { Run() {} }` });
  expect((await hooked('edited.js')).stderr).toContain('edited.js:4)');
  for (const name of readdirSync(cache)) writeFileSync(join(cache, name), '{"key":');
  expect((await hooked('edited.js')).stderr).toContain('edited.js:4)');
  rmSync(cache, { recursive: true });
  writeFileSync(cache, '');
  expect((await hooked('edited.js')).stderr).toContain('edited.js:4)');
  rmSync(cache);
  mkdirSync(cache);
});
