// The transform must change nothing but what it reports. Here it runs over whole libraries.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import hook from '../../../packages/hook/src/unplugin.js';
import { node, root } from '../../support/run.js';

mkdirSync(join(root, '.tmp'), { recursive: true });
const scratch = mkdtempSync(join(root, '.tmp/libraries-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const { transform } = hook.raw(undefined, { framework: 'rollup' } as never) as {
  transform: { handler(text: string, id: string): { code: string } | undefined };
};

/** For each library, a program whose value is a sample of its behaviour. */
const SAMPLES: Record<string, string> = {
  'typescript-5': `
    const { default: ts } = await import('typescript-5');
    const text = 'enum E { A } export class B extends Map<string, E> { constructor(private n = E.A) { super(); } }';
    const file = ts.createSourceFile('a.ts', text, 99, true);
    return [ts.transpile(text, { target: 1 }), file.statements.map((one) => [one.constructor.name, one.getChildCount()])];`,
  zod: `
    const { z } = await import('zod/v3');
    const v4 = await import('zod');
    return [z, v4].map((zod) => zod.object({ id: zod.number().int(), tags: zod.array(zod.string()) }).safeParse({ id: 1.5, tags: [1] }).error.issues)
      .concat(z.string().optional().constructor.name);`,
  'drizzle-orm': `
    const { eq, is } = await import('drizzle-orm');
    const { integer, PgColumn, pgTable, QueryBuilder, text } = await import('drizzle-orm/pg-core');
    const posts = pgTable('posts', { id: integer().primaryKey(), title: text() });
    return [new QueryBuilder().select().from(posts).where(eq(posts.id, 1)).toSQL(), is(posts.id, PgColumn), posts.id.constructor.name];`,
  'fast-check': `
    const fc = await import('fast-check');
    const { counterexample } = fc.check(fc.property(fc.array(fc.integer()), (list) => list.length < 3), { seed: 1 });
    return [fc.sample(fc.jsonValue(), { seed: 2, numRuns: 50 }), counterexample];`,
  '@electric-sql/pglite': `
    const { PGlite } = await import('@electric-sql/pglite');
    const db = new PGlite();
    const seen = [(await db.query('select $1::int + 1 as n', [1])).rows, await db.query('nonsense').catch(({ code, name }) => [code, name])];
    await db.close();
    return seen;`,
};

test.each(Object.entries(SAMPLES))('%s parses line for line, and behaves as before', async (name, sample) => {
  const project = mkdtempSync(join(scratch, 'project-'));
  const original = realpathSync(join(root, 'node_modules', name));
  const copy = join(project, 'node_modules', name);
  // With it come the links to its dependencies.
  cpSync(join(original, ...name.split('/').map(() => '..')), join(project, 'node_modules'), {
    recursive: true,
    filter: (path) => path !== original,
  });
  cpSync(original, copy, { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  writeFileSync(
    join(project, 'main.js'),
    `let classes = 0;
     globalThis.__modelsmithDefined = () => classes++;
     const sample = await (async () => { ${sample} })();
     console.log(JSON.stringify({ sample, classes }));`,
  );
  const before = JSON.parse(await node(['main.js'], { cwd: project }));

  const scripts = readdirSync(copy, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.[cm]?js$/.test(file),
  );
  for (const file of scripts) {
    const text = readFileSync(join(copy, file), 'utf8');
    const code = transform.handler(text, file)?.code;
    if (code === undefined) continue;
    expect([file, code.split('\n').length]).toEqual([file, text.split('\n').length]);
    // By another parser than the transform's.
    transformSync(code, { sourcefile: file, logLevel: 'error' });
    writeFileSync(join(copy, file), code);
  }

  const after = JSON.parse(await node(['main.js'], { cwd: project }));
  expect(after.sample).toEqual(before.sample);
  expect([before.classes, after.classes > 0]).toEqual([0, true]);
});
