import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { build, stop } from 'esbuild';
import { root } from '../../../../test/support/run.js';
import { folderWith } from '../migrations/folder.js';

const PROGRAM = `
  import { createDatabase } from 'modelsmith';
  const db = createDatabase('mysql://127.0.0.1/unused');
  await db.raw('select 1').catch((error) => console.log(error.name, error.message));
  await db.close();`;

test('without mysql2, the first query gives the command that installs it', async () => {
  // A bundle outside the checkout finds no package.
  const outfile = join(folderWith({}), 'program.mjs');
  await build({
    stdin: { contents: PROGRAM, resolveDir: root },
    outfile,
    tsconfig: join(root, 'tsconfig.json'),
    alias: { modelsmith: join(root, 'packages/orm/src/index.ts') },
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@electric-sql/pglite'],
    logLevel: 'silent',
  }).finally(stop);
  expect(execFileSync(process.execPath, [outfile], { encoding: 'utf8' })).toBe(
    'ConnectionError MySQL and MariaDB need the package mysql2. Run: npm install mysql2\n',
  );
});
