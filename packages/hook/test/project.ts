import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { build, stop } from 'esbuild';
import { root } from '../../../test/support/run.js';

const ENTRIES = {
  'core/index': 'core/src/index.ts',
  'rules/index': 'rules/src/index.ts',
  'hook/register': 'hook/src/register.ts',
  'hook/node/load': 'hook/src/node/load.ts',
  'hook/unplugin': 'hook/src/unplugin.ts',
  'hook/jest': 'hook/src/jest.ts',
};

export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A user's project with a quick build of `modelsmith`. It is inside the checkout, to find the dependencies. */
export function useProject(files: Record<string, string> = {}, entries: Record<string, string> = {}) {
  mkdirSync(join(root, '.tmp'), { recursive: true });
  const folder = mkdtempSync(join(root, '.tmp/hook-'));

  function write(more: Record<string, string>): void {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
  }

  function node(args: readonly string[], env: Record<string, string> = {}): Promise<Outcome> {
    return new Promise((done) => {
      execFile(
        process.execPath,
        args,
        { cwd: folder, env: { ...process.env, ...env } },
        (error, stdout, stderr) => done({ code: error ? Number(error.code) : 0, stdout, stderr }),
      );
    });
  }

  beforeAll(async () => {
    const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    write({
      'package.json': '{ "type": "module" }',
      'tsconfig.json': '{ "compilerOptions": { "target": "es2022" } }',
      'node_modules/modelsmith/package.json': JSON.stringify({ name: 'modelsmith', type: 'module', exports }),
      ...files,
    });
    await build({
      absWorkingDir: join(root, 'packages'),
      entryPoints: { ...ENTRIES, ...entries },
      outdir: join(folder, 'node_modules/modelsmith/dist'),
      tsconfig: join(root, 'tsconfig.json'),
      bundle: true,
      splitting: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
    }).finally(stop);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  return { folder, write, node };
}
