import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, realpath, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { startPostgres } from './postgres-server.js';

export default async function globalSetup({ rootDir }) {
  const [server, template] = await Promise.all([startPostgres(), pgliteTemplate(rootDir)]);
  globalThis.testServer = server;
  process.env.TEST_POSTGRES_URL = server.url;
  process.env.TEST_PGLITE_TEMPLATE = template;
}

/** An initialised PGlite folder. Making one is most of a cold start, so it is kept for each version. */
async function pgliteTemplate(root) {
  // pnpm keeps a package under a folder named for its version.
  const installed = await realpath(join(root, 'node_modules/@electric-sql/pglite'));
  const template = join(root, 'node_modules/.cache/modelsmith', basename(join(installed, '../../..')));
  if (existsSync(template)) return template;

  await mkdir(dirname(template), { recursive: true });
  const draft = await mkdtemp(`${template}-`);
  const script = `
    import { PGlite } from '@electric-sql/pglite';
    await (await PGlite.create(process.argv[1])).close();`;
  await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, draft], { cwd: root });
  // Another run may have got there first.
  await rename(draft, template).catch(() => rm(draft, { recursive: true }));
  return template;
}
