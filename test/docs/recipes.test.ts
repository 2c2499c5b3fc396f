// The SQL under each recipe is what its query sends.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import * as modelsmith from 'modelsmith';
import { postgres } from '../support/backends.js';
import { root } from '../support/run.js';
import { programsOf } from './pages.js';

const PAGE = 'docs/recipes.md';
const RECIPE = /^const (\w+) = (?:(?!^const )[^`])*```\s+```sql\n([^`]*)```/gm;
const recipes = [...readFileSync(join(root, PAGE), 'utf8').matchAll(RECIPE)].map(
  ([, name = '', sql = '']) => ({ name, sql }),
);

const source = programsOf(PAGE)[0].code.replace('pglite:memory', postgres.url());
const { code } = transformSync(source, { loader: 'ts', format: 'cjs' });
const page = new Function('require', `${code}; return { db, ${recipes.map(({ name }) => name)} };`)(
  () => modelsmith,
);

beforeAll(() => page.db.createTables());
afterAll(() => page.db.close());

test('every section has a recipe', () => {
  expect(recipes).toHaveLength(readFileSync(join(root, PAGE), 'utf8').split('\n## ').length - 1);
});

test.each(recipes)('$name', async ({ name, sql }) => {
  const unspaced = (text: string): string => text.replace(/\s/g, '');
  expect(unspaced(sql)).toBe(unspaced(page[name].toSQL().sql));
  expect(await page[name].all()).toEqual([]);
});
