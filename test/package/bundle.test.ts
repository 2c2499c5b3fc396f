import { beforeAll, expect, test } from '@jest/globals';
import { build, type Metafile, stop } from 'esbuild';
import { programsOf } from '../docs/pages.js';
import { root } from '../support/run.js';

let bundle: Metafile['outputs'][string];
beforeAll(async () => {
  const { metafile } = await build({
    stdin: { contents: programsOf('README.md')[0]?.code ?? '', loader: 'ts', resolveDir: root },
    absWorkingDir: root,
    tsconfig: 'tsconfig.json',
    outfile: 'bundle.mjs',
    write: false,
    metafile: true,
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    external: ['@electric-sql/pglite'],
  }).finally(stop);
  bundle = metafile.outputs['bundle.mjs'];
});

const held = (pattern: RegExp) =>
  Object.entries(bundle.inputs).flatMap(([file, { bytesInOutput }]) =>
    bytesInOutput > 0 && pattern.test(file) ? file : [],
  );

test("the README's program is under 975 kB, minified and without PGlite", () => {
  expect(bundle.bytes).toBeLessThan(975_000);
});

test.each(['postgres', 'sqlite', 'mysql'])('it holds the dialect %s', (name) => {
  expect(held(new RegExp(`orm/src/dialect/${name}/`))).not.toEqual([]);
});

test.each([
  ['the command', /orm\/src\/cli\//],
  ['migrations or introspection', /orm\/src\/(.*\/)?(migrations|introspection)\//],
  ['the hook', /packages\/hook\//],
  ["zod's other languages", /zod\/v4\/locales\/(?!en\.js)/],
  ['any other package', /node_modules\/(?!.*node_modules\/)(?!(zod|drizzle-orm|postgres)\/)/],
])('it holds nothing of %s', (_, pattern) => {
  expect(held(pattern)).toEqual([]);
});
