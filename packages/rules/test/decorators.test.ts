import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { transformFileSync } from '@swc/core';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const tsc = join(root, 'node_modules/typescript/bin/tsc');
const tsx = join(root, 'node_modules/tsx/dist/cli.mjs');
const project = mkdtempSync(join(tmpdir(), 'modelsmith-decorators-'));

function node(...args: string[]): string {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout;
}

function writeJson(path: string, value: object): void {
  writeFileSync(join(project, path), JSON.stringify(value));
}

function writeConfig(path: string, include: string, compilerOptions: object): void {
  writeJson(path, { extends: join(root, 'tsconfig.base.json'), include: [include], compilerOptions });
}

// The base configuration has no Node or DOM types, so this also shows that the package needs neither.
beforeAll(() => {
  const source = join(root, 'packages/rules/src');
  mkdirSync(join(project, 'node_modules/modelsmith'), { recursive: true });
  writeJson('package.json', { type: 'module' });
  writeJson('node_modules/modelsmith/package.json', { type: 'module', exports: { './rules': './index.js' } });
  writeConfig('build.json', source, {
    rootDir: source,
    outDir: 'node_modules/modelsmith',
    declaration: true,
  });
  node(tsc, '-p', 'build.json');
  copyFileSync(join(root, 'packages/rules/test/fixtures/decorated.ts'), join(project, 'main.ts'));
});

afterAll(() => rmSync(project, { recursive: true }));

describe.each(['standard', 'experimental'])('%s decorators', (mode) => {
  const isLegacy = mode === 'experimental';
  const config = `${mode}.json`;
  const compilers = {
    tsc(): string {
      node(tsc, '-p', config);
      return node(`${mode}/main.js`);
    },
    tsx: (): string => node(tsx, '--tsconfig', config, 'main.ts'),
    swc(): string {
      const { code } = transformFileSync(join(project, 'main.ts'), {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: isLegacy ? { legacyDecorator: true } : { decoratorVersion: '2023-11' },
        },
      });
      writeFileSync(join(project, 'swc.js'), code);
      return node('swc.js');
    },
  };

  beforeAll(() => writeConfig(config, 'main.ts', { experimentalDecorators: isLegacy, outDir: mode }));

  test.each(Object.entries(compilers))('compiled by %s', (_, run) => {
    expect(JSON.parse(run())).toEqual({
      mode,
      working: ['Service', 'loaded', true, 10, 1],
      invalid: ['invalidClass.', 'invalidClass.InvalidMethod', 'invalidClass.DATA'],
      inherited: ['Child.LIMIT', 'Child.load'],
      wrapped: ['Wrapped.DATA'],
      undecorated: ['load'],
      fields: ['Row.first_name'],
    });
  });
});
