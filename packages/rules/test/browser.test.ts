import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';

async function bundle(format: 'esm' | 'iife'): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('../src/index.ts', import.meta.url))],
    bundle: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    format,
    globalName: 'modelsmith',
    write: false,
  });
  return outputFiles.map(({ text }) => text).join('');
}

test('the whole package is under 10 kB minified and gzipped, with no import and no eval', async () => {
  const code = await bundle('esm');
  expect(gzipSync(code).length).toBeLessThan(10_000);
  expect(code).not.toMatch(/node:|\b(import|require|eval|Function)\s*\(/);
});

test('it runs with no Node globals where code generation is forbidden', async () => {
  const program = `
    const { checkClass, enforced, presets } = modelsmith;
    class Base extends enforced(presets.snakeCase, Map) {}
    class Cache extends Base { dropAll() {} }
    JSON.stringify([new Base([[1, 2]]).get(1), checkClass(Cache).map((v) => v.suggestion), typeof process]);
  `;
  const result = runInNewContext(
    `${await bundle('iife')}${program}`,
    {},
    { contextCodeGeneration: { strings: false } },
  );
  expect(JSON.parse(result)).toEqual([2, ["rename to 'drop_all'"], 'undefined']);
});
