import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { startPostgres } from '../../../../test/support/postgres-server.js';
import { findPostgres } from '../../../../test/support/programs.js';

type Client = ReturnType<typeof createDatabase>;

/** A database that was made by plain SQL, with Postgres's own programs to load and dump it. */
export class Scratch {
  readonly url: string;
  readonly db: Client;
  readonly #programs: string;

  constructor(url: string, programs: string) {
    this.url = url;
    this.db = createDatabase(url);
    this.#programs = programs;
  }

  async psql(script: string): Promise<this> {
    const running = promisify(execFile)(join(this.#programs, 'psql'), [
      '-qX',
      '-v',
      'ON_ERROR_STOP=1',
      this.url,
    ]);
    running.child.stdin?.end(script);
    await running;
    return this;
  }

  /** Without the history of migrations, and the two lines that hold a random key. */
  async dump(): Promise<string> {
    const args = ['--schema-only', '--exclude-table=modelsmith_migrations', this.url];
    const { stdout } = await promisify(execFile)(join(this.#programs, 'pg_dump'), args, {
      maxBuffer: Infinity,
    });
    return stdout.replace(/^\\(?:un)?restrict .*/gm, '');
  }
}

/**
 * Gives a function that makes databases, which are removed after the file. They are on the suite's server, or
 * else on one of the file's own. Its pg_dump comes first on the PATH of the commands that the tests run.
 */
export function scratchServer(): (script?: string) => Promise<Scratch> {
  const made = new Map<string, Scratch>();
  let server: { url: string; stop?(): Promise<void> };
  let programs: string;
  let admin: Client;
  const start = async (): Promise<void> => {
    programs = await findPostgres();
    if (!programs) throw new Error('These tests need the programs of Postgres 15 or later.');
    process.env.PATH = `${programs}${delimiter}${process.env.PATH}`;
    server = process.env.TEST_POSTGRES_URL ? { url: process.env.TEST_POSTGRES_URL } : await startPostgres();
    admin = createDatabase(`${server.url}/postgres`);
  };
  // The main suite has started a server if the machine has one.
  const isMissing = process.env.TEST_PGLITE_TEMPLATE && !process.env.TEST_POSTGRES_URL;
  beforeAll(Object.assign(start, isMissing && { missingServer: 'postgres' }));
  afterAll(async () => {
    for (const [name, { db }] of made) {
      await db.close();
      await admin.raw(`drop database ${name} with (force)`);
    }
    await admin?.close();
    await server?.stop?.();
  });
  return async (script) => {
    const name = `modelsmith_${randomUUID().replaceAll('-', '')}`;
    await admin.raw(`create database ${name}`);
    const scratch = new Scratch(`${server.url}/${name}`, programs);
    made.set(name, scratch);
    return script === undefined ? scratch : scratch.psql(script);
  };
}
