import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { backends } from '../../../../test/support/backends.js';

const repository = fileURLToPath(new URL('../../../..', import.meta.url));
// Inside the repository, so that PGlite resolves.
mkdirSync(join(repository, '.tmp'), { recursive: true });
const folder = mkdtempSync(join(repository, '.tmp/bundles-'));
afterAll(() => rmSync(folder, { recursive: true }));

// The two files import each other, so the one that is imported first is evaluated last.
async function bundle(first: 'team' | 'player', minify: boolean): Promise<void> {
  await build({
    absWorkingDir: repository,
    stdin: {
      contents: `import './${first}.js'; import './season.js';`,
      resolveDir: fileURLToPath(new URL('fixtures', import.meta.url)),
    },
    outfile: join(folder, `${first}.mjs`),
    tsconfig: 'tsconfig.json',
    bundle: true,
    minify,
    ignoreAnnotations: true,
    platform: 'node',
    format: 'esm',
    external: ['@electric-sql/pglite'],
  });
}
beforeAll(() => Promise.all([bundle('team', false), bundle('player', true)]));

describe.each(backends)('$name', (backend) => {
  const NAMES_SQL = backend.pick({
    postgres: `select relname::text as name from pg_class where relnamespace = 'public'::regnamespace
      union select conname from pg_constraint where connamespace = 'public'::regnamespace order by 1`,
    sqlite: `select name from sqlite_schema
      union select substr(sql, instr(sql, 'teams_short_name'), 20) from sqlite_schema where name = 'teams' order by 1`,
    mysql: `select table_name as name from information_schema.tables where table_schema = database()
      union select constraint_name from information_schema.table_constraints where table_schema = database() order by 1`,
  });
  const env = { ...process.env, DATABASE_URL: backend.url(), NAMES_SQL };
  const run = async (name: string): Promise<unknown> =>
    JSON.parse((await promisify(execFile)(process.execPath, [join(folder, `${name}.mjs`)], { env })).stdout);

  test('files that import each other give the same tables and SQL in either order, and minified', async () => {
    const plain = await run('team');
    expect(plain).toEqual({
      answers: ['Reds', 'Ann', 'Ann'],
      rivals: 0,
      names: ['Team', 'Player', 'UniqueViolationError'],
      tables: expect.arrayContaining([{ name: 'players_former_teams' }, { name: 'teams_short_name_key' }]),
      sent: expect.arrayContaining([expect.stringContaining('left join "teams"')]),
    });
    expect(await run('player')).toEqual(plain);
  });
});
