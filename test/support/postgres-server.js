import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './free-port.js';
import { findPostgres, serverOwner } from './programs.js';

export const HOW_TO_GET_POSTGRES =
  "Install Postgres 15 or later (on Debian, the package postgresql), or micromamba, with which conda-forge's is fetched.";

const PASSWORD = 'test-password';
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_connections=300',
  'fsync=off',
  'full_page_writes=off',
];
// Text sorts by code point, and every letter has its case, as in PGlite.
const LOCALE = ['--locale=C', `--lc-ctype=${process.platform === 'darwin' ? 'en_US' : 'C'}.UTF-8`];

/**
 * Starts a throwaway Postgres on a free loopback port. Stopping it removes its files.
 * Gives undefined on a machine that has no Postgres.
 */
export async function startPostgres({ env } = {}) {
  const programs = await findPostgres();
  if (!programs) return undefined;
  const owner = serverOwner();
  const folder = await mkdtemp(join(tmpdir(), 'modelsmith-postgres-'));
  const remove = () => rm(folder, { recursive: true, force: true });
  try {
    if (owner) await chown(folder, owner.uid, owner.gid);
    await writeFile(join(folder, 'password'), PASSWORD, { mode: 0o644 });
    const options = { ...owner, cwd: folder, env: { ...process.env, ...env } };
    const login = ['-U', 'postgres', '-A', 'scram-sha-256', '--pwfile=password'];
    await promisify(execFile)(
      join(programs, 'initdb'),
      ['-D', 'data', '-N', '-E', 'UTF8', ...login, ...LOCALE],
      options,
    );

    const port = await freePort();
    const args = ['-D', 'data', '-p', String(port), ...SETTINGS.flatMap((setting) => ['-c', setting])];
    const server = spawn(join(programs, 'postgres'), args, {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    await logged(server, 'ready to accept connections');
    return {
      url: `postgres://postgres:${PASSWORD}@127.0.0.1:${port}`,
      async stop() {
        // An immediate shutdown, since the files are thrown away.
        if (server.kill('SIGQUIT')) await once(server, 'exit');
        await remove();
      },
    };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** Waits until a server has logged a text, and from then on throws its log away. */
export function logged(server, text) {
  let log = '';
  return new Promise((resolve, reject) => {
    const read = (data) => {
      log += data;
      if (!log.includes(text)) return;
      server.stderr.off('data', read).resume();
      resolve();
    };
    server.stderr.on('data', read);
    server.on('error', reject).on('close', () => reject(new Error(`The test server did not start:\n${log}`)));
  });
}
