/** Finds the server programs that tests start: the machine's own, and failing that conda-forge's. */
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const OLDEST_POSTGRES = 15;

/** The real path of a program on the path or in /usr/sbin, if there is one. */
export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const found = folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
  return found && realpathSync(found);
}

/** The folder of `postgres`, `initdb` and their fellows. TEST_POSTGRES_BIN chooses one. */
export async function findPostgres() {
  if (process.env.TEST_POSTGRES_BIN) return process.env.TEST_POSTGRES_BIN;
  const onPath = findProgram('initdb');
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folders = [
    onPath && dirname(onPath),
    output('pg_config', '--bindir'),
    ...versions.sort((a, b) => b - a).map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  ];
  return folders.find(holdsServer) ?? (await fromCondaForge('postgresql'));
}

// A client package has the same folder, without the server in it.
function holdsServer(folder) {
  const version = folder && output(join(folder, 'postgres'), '--version')?.match(/\d+/)?.[0];
  return Number(version) >= OLDEST_POSTGRES;
}

/** Installs a conda-forge package once, and gives the folder of its programs. Undefined without micromamba. */
export async function fromCondaForge(spec) {
  const micromamba = findProgram('micromamba');
  if (!micromamba) return undefined;
  const prefix = join(downloads(), spec.replace(/\W/g, '-'));
  const complete = join(prefix, '.complete');
  if (!existsSync(complete)) {
    console.error(`Installing ${spec} from conda-forge into ${prefix}`);
    const args = [
      'create',
      '--yes',
      '--quiet',
      '--override-channels',
      '-c',
      'conda-forge',
      '-p',
      prefix,
      spec,
    ];
    await promisify(execFile)(micromamba, args);
    writeFileSync(complete, '');
  }
  return join(prefix, 'bin');
}

// Not in the checkout or the home folder, which the user that root runs a server as may be unable to enter.
function downloads() {
  const user = process.getuid?.() ?? 0;
  const folder = join(tmpdir(), `modelsmith-programs-${user}`);
  mkdirSync(folder, { recursive: true, mode: 0o755 });
  if (lstatSync(folder).uid !== user) throw new Error(`${folder} belongs to another user. Remove it.`);
  return folder;
}

/** Whom to run a server as. Postgres and PgBouncer refuse to run as root. */
export function serverOwner() {
  if (process.getuid?.() !== 0) return undefined;
  return { uid: Number(output('id', '-u', 'nobody')), gid: Number(output('id', '-g', 'nobody')) };
}

function output(program, ...args) {
  try {
    return execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] }).trim();
  } catch {
    return undefined;
  }
}
