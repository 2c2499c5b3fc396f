import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './free-port.js';
import { logged } from './postgres-server.js';
import { findProgram, fromCondaForge, serverOwner } from './programs.js';

export const HOW_TO_GET_MARIADB =
  'Install MariaDB 10.11 or later (on Debian, the packages mariadb-server-core and mariadb-client-core).';
export const HOW_TO_GET_MYSQL =
  "Install MySQL 8.4 or later, or micromamba, with which conda-forge's is fetched.";

const PASSWORD = 'test-password';
// The files are thrown away, so nothing needs to reach the disk.
const SETTINGS = [
  '--bind-address=127.0.0.1',
  '--socket=./socket',
  '--max-connections=300',
  '--skip-log-bin',
  '--performance-schema=OFF',
  '--innodb-flush-log-at-trx-commit=0',
  '--innodb-doublewrite=OFF',
  '--innodb-file-per-table=OFF',
];

/** Starts a throwaway MariaDB on a free loopback port. Gives undefined on a machine that has none. */
export async function startMariadb(settings = []) {
  const [server, install] = [findProgram('mariadbd'), findProgram('mariadb-install-db')];
  if (!server || !install) return undefined;
  const flags = ['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
  return start({ scheme: 'mariadb', server, settings, install: [install, ...flags] });
}

/** Starts a throwaway MySQL likewise. TEST_MYSQL_BIN chooses the folder of its `mysqld`. */
export async function startMysql(settings = []) {
  const server = await findMysql();
  if (!server) return undefined;
  const own = ['--mysqlx=OFF', '--secure-file-priv=NULL', ...settings];
  return start({ scheme: 'mysql', server, settings: own, install: [server, '--initialize-insecure'] });
}

async function findMysql() {
  const own = findProgram('mysqld');
  // MariaDB installs itself under this name too.
  const isMysql = own && !execFileSync(own, ['--no-defaults', '--version']).includes('MariaDB');
  if (isMysql && !process.env.TEST_MYSQL_BIN) return own;
  const folder = process.env.TEST_MYSQL_BIN ?? (await fromCondaForge('mysql-server=8.4'));
  return folder && join(folder, 'mysqld');
}

async function start({ scheme, server: program, settings, install: [installer, ...flags] }) {
  const owner = serverOwner();
  const folder = await mkdtemp(join(tmpdir(), `modelsmith-${scheme}-`));
  const remove = () => rm(folder, { recursive: true, force: true });
  try {
    if (owner) await chown(folder, owner.uid, owner.gid);
    const options = { ...owner, cwd: folder };
    const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, `--tmpdir=${folder}`];
    await promisify(execFile)(installer, [...common, ...flags], options);

    const init = join(folder, 'init.sql');
    const account = `create user tester identified by '${PASSWORD}';\ngrant all on *.* to tester with grant option;\n`;
    await writeFile(init, account, { mode: 0o644 });
    const port = await freePort();
    const args = [...common, `--port=${port}`, `--init-file=${init}`, ...SETTINGS, ...settings];
    const server = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    await logged(server, 'ready for connections');
    return {
      url: `${scheme}://tester:${PASSWORD}@127.0.0.1:${port}`,
      async stop() {
        if (server.kill('SIGKILL')) await once(server, 'exit');
        await remove();
      },
    };
  } catch (error) {
    await remove();
    throw error;
  }
}
