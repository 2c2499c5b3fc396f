import { expect, test } from '@jest/globals';
import { useProject } from '../../../hook/test/project.js';

const { node } = useProject(
  {
    'src/base.ts': `import { enforce, presets, rules, warn } from 'modelsmith/rules';
      @enforce([presets.recommended, rules.requiredMethods(['run']), warn(rules.fieldName('camelCase'))], { abstract: true })
      export abstract class Job {}`,
    'src/good.ts': `import { Job } from './base.js';
      console.log('loaded');
      export class Good extends Job { last_run = 0; run() {} }`,
    'src/bad,1%.ts': `import { defineClass, defineModel, enforce, presets } from 'modelsmith';
      import { Job } from './base.js';
      class Bad extends Job {
        Run() {}
      }
      class Heir extends Bad { run() {} }
      @enforce(presets.recommended)
      class Root {
        Load() {}
      }
      defineClass('product');
      defineModel('Note', { abstract: true, methods: { Save() {} } });`,
    'src/plain.js': "import 'modelsmith';\nexport class Plain extends Error {}",
    'src/throws.js': "\nthrow new Error('no settings');",
    'src/exits.js': 'process.exit(0);',
  },
  { 'orm/index': 'orm/src/index.ts', 'orm/cli/main': 'orm/src/cli/main.ts' },
);
const check = (...args: string[]) => node(['node_modules/modelsmith/dist/orm/cli/main.js', 'check', ...args]);

test('it passes with a warning, and keeps what the files print apart', async () => {
  expect(await check('src/good.ts')).toEqual({
    code: 0,
    stderr: 'loaded\n',
    stdout:
      "src/good.ts:3: warning: Good.last_run: field name is not camelCase; rename to 'lastRun' [field-name]\n" +
      'Checked 2 classes: 1 violation.\n',
  });
});

test('it lists each violation of each file once, with its line, and goes on after a file that throws', async () => {
  const { code, stdout } = await check('src/throws.js', 'src/bad,1%.ts', '--json');
  const { violations, faults } = JSON.parse(stdout);
  expect(
    violations.map((v: Record<string, string>) => `${v.file}:${v.line} ${v.ruleId} ${v.className}`),
  ).toEqual([
    'src/bad,1%.ts:4 method-name Bad',
    'src/bad,1%.ts:3 required-methods Bad',
    'src/bad,1%.ts:9 method-name Root',
    'src/bad,1%.ts:11 class-name product',
    'src/bad,1%.ts:12 method-name Note',
  ]);
  expect({ code, faults }).toEqual({ code: 1, faults: ['src/throws.js:2: Error: no settings'] });
});

test('it writes annotations for GitHub', async () => {
  const lines = (await check('src/bad,1%.ts', 'src/throws.js', '--format', 'github')).stdout
    .trim()
    .split('\n');
  expect(lines[0]).toBe(
    "::error file=src/bad%2C1%25.ts,line=4,title=method-name::Bad.Run: method name is not camelCase; rename to 'run' [method-name]",
  );
  expect(lines.at(-1)).toBe('::error file=src/throws.js,line=2::Error: no settings');
});

test('it fails if it saw no class with rules, or if a file ends the process', async () => {
  expect(await check('src/plain.js')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('nothing was checked'),
  });
  expect(await check('src/exits.js')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('ended the process'),
  });
});

test('a wrong command line is explained', async () => {
  expect(await check('src')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no file src'),
  });
  expect(await check('src/good.ts', '--format', 'gitlab')).toMatchObject({ code: 2 });
});
