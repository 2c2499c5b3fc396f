import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

async function bundle(experimentalDecorators: boolean, minify: boolean): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [path('fixtures/program.ts')],
    alias: {
      'modelsmith/core': path('../src/index.ts'),
      '@modelsmith/rules': path('../../rules/src/index.ts'),
    },
    tsconfigRaw: { compilerOptions: { experimentalDecorators } },
    bundle: true,
    minify,
    platform: 'browser',
    target: 'es2022',
    write: false,
  });
  return outputFiles.map(({ text }) => text).join('');
}

test.each([
  ['standard decorators', false, false],
  ['standard decorators, minified', false, true],
  ['experimental decorators, minified', true, true],
])(
  'it runs with no Node globals where code generation is forbidden: %s',
  async (_label, isLegacy, minify) => {
    const code = await bundle(isLegacy, minify);
    expect(code).not.toMatch(/["']node:/);
    const globals = { atob, btoa, performance };
    const outcome = await runInNewContext(`${code};outcome`, globals, {
      contextCodeGeneration: { strings: false },
    });
    expect(JSON.parse(outcome)).toEqual({
      heard: ['opened', 'closed'],
      results: [2, 'Ann', true, true],
      errors: ['ValidationError', 'ValidationError', 'ValidationError', 'ModelDefinitionError'],
      log: ['hear ran', 'hear ran', 'turn ran', 'knock ran', 'turn failed'],
      cached: [1, 1],
      names: ['Config', 'File'],
      file: { size: '1', bytes: 'AP8=', data: { a: 1 }, days: ['2024-03-10'] },
      required: ['size', 'bytes', 'data', 'days'],
    });
  },
);
