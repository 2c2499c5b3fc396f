import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, realpath, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { SERVERS } from './servers.js';

export default async function globalSetup({ rootDir }) {
  globalThis.testServers = [];
  process.env.TEST_LEFT_OUT = join(tmpdir(), `modelsmith-left-out-${randomUUID()}`);
  const [template] = await Promise.all([pgliteTemplate(rootDir), ...Object.values(SERVERS).map(provide)]);
  process.env.TEST_PGLITE_TEMPLATE = template;
}

async function provide({ variable, start }) {
  const server = process.env[variable] ? undefined : await start();
  if (!server) return;
  globalThis.testServers.push(server);
  process.env[variable] = server.url;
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
