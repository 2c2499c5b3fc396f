import { rm } from 'node:fs/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { manyModels } from '../../../bench/src/data/many-models.js';
import { compile, createProject, linesWithAny, versions } from '../../../packages/orm/test/types/compiler.js';
import { largeSchema } from './fixtures/large-schema.js';

let project: string;
beforeAll(async () => {
  project = await createProject();
});
afterAll(() => rm(project, { recursive: true }));

test('TypeScript 5.9 checks 500 models and 1,000 queries in 2.79 million instantiations', async () => {
  const options = { noEmit: true, declaration: false, emitDeclarationOnly: false, noUnusedLocals: false };
  const { diagnostics, instantiations } = await compile(project, '5.9', manyModels(500, 1000), options);
  expect(diagnostics).toEqual([]);
  expect(instantiations).toBeLessThanOrEqual(2_790_000);
});

test.each(versions)(
  'TypeScript %s writes declarations for 100 models in circles and 300 queries in 1.5 million instantiations',
  async (version) => {
    const compiled = await compile(project, version, largeSchema);
    expect(compiled.diagnostics).toEqual([]);
    expect(Object.keys(compiled.declarations)).toHaveLength(2);
    expect(linesWithAny(compiled)).toEqual([]);
    expect(compiled.instantiations).toBeLessThan(1_500_000);
  },
);
