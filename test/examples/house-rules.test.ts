import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { useProject } from '../../packages/hook/test/project.js';
import { root } from '../support/run.js';

const folder = join(root, 'examples/house-rules');
const files = Object.fromEntries(
  readdirSync(folder).map((name) => [`house-rules/${name}`, readFileSync(join(folder, name), 'utf8')]),
);
const { node } = useProject(files, { 'orm/cli/main': 'orm/src/cli/main.ts' });

test('the program finds its commands through the registry', async () => {
  const args = ['--import', 'tsx', '--import', 'modelsmith/register', 'house-rules/main.ts', 'Greet', 'Ann'];
  expect(await node(args)).toEqual({ code: 0, stdout: 'Hello, Ann\n', stderr: '' });
});

test('the check prints what the README shows', async () => {
  const shown = /```text\n([^`]*)```/.exec(files['house-rules/README.md'] ?? '')?.[1];
  const args = [
    'node_modules/modelsmith/dist/orm/cli/main.js',
    'check',
    'house-rules/commands.ts',
    'house-rules/careless.ts',
  ];
  expect(await node(args)).toEqual({ code: 1, stdout: shown, stderr: '' });
});
