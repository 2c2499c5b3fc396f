import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import connect from 'postgres';
import { eventually } from '../support/eventually.js';
import { freePort } from '../support/free-port.js';
import { findPostgres, findProgram, serverOwner } from '../support/programs.js';

const postgresPrograms = await findPostgres();
const owner = serverOwner();

/** A server process on a loopback port, with a folder of its own. */
export class Server {
  readonly folder = mkdtempSync(join(tmpdir(), 'modelsmith-infra-'));
  readonly port: number;
  readonly url: string;
  readonly #command: (server: Server) => string[];
  #process: ChildProcess | undefined;

  constructor(port: number, command: (server: Server) => string[]) {
    this.port = port;
    this.url = `postgres://postgres@127.0.0.1:${port}/postgres`;
    this.#command = command;
    if (owner) chownSync(this.folder, owner.uid, owner.gid);
  }

  async start(): Promise<this> {
    const [name = '', ...args] = this.#command(this);
    this.#process = spawn(program(name), args, { ...owner, cwd: this.folder, stdio: 'ignore' });
    await eventually(async () => {
      const client = connect(this.url, { max: 1 });
      await client`select 1`.simple().finally(() => client.end());
    });
    return this;
  }

  /** Stops at once, as a crash would. */
  async stop(): Promise<void> {
    const running = this.#process;
    this.#process = undefined;
    if (running?.kill('SIGQUIT')) await once(running, 'exit');
  }

  /** Puts a file where the server can read it. Postgres refuses a key that others can read too. */
  write(name: string, content: string | Buffer): void {
    const path = join(this.folder, name);
    writeFileSync(path, content, { mode: 0o600 });
    if (owner) chownSync(path, owner.uid, owner.gid);
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export async function startPrimary(): Promise<Server> {
  const server = new Server(await freePort(), postgresCommand);
  await run(
    server,
    'initdb',
    '-D',
    'data',
    '-U',
    'postgres',
    '-A',
    'trust',
    '-E',
    'UTF8',
    '--locale=C',
    '-N',
  );
  return server.start();
}

/** A hot standby that streams the primary's changes. */
export async function startReplica(primary: Server): Promise<Server> {
  const server = new Server(await freePort(), postgresCommand);
  await run(server, 'pg_basebackup', '-d', primary.url, '-D', 'data', '-R', '-N', '-c', 'fast');
  return server.start();
}

/** PgBouncer in transaction mode, with few server connections so that clients must share them. */
export async function startPgBouncer(primary: Server): Promise<Server> {
  const server = new Server(await freePort(), () => ['pgbouncer', 'pgbouncer.ini']);
  const settings = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${primary.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${server.port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 4',
  ];
  server.write('pgbouncer.ini', `${settings.join('\n')}\n`);
  return server.start();
}

function postgresCommand({ port }: Server): string[] {
  return ['postgres', '-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F'];
}

async function run(server: Server, name: string, ...args: string[]): Promise<void> {
  await promisify(execFile)(program(name), args, { ...owner, cwd: server.folder });
}

export function program(name: string): string {
  const found = name === 'pgbouncer' ? findProgram(name) : postgresPrograms && join(postgresPrograms, name);
  if (!found) throw new Error(`${name} was not found. Install the packages postgresql and pgbouncer.`);
  return found;
}
