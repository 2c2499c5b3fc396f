import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DatabaseName, Tables } from './data/tables.js';

interface Server {
  readonly url: string;
  stop(): Promise<void>;
}

/** What the tests start their servers with. */
type Servers = Record<string, { readonly remedy: string; start(): Promise<Server | undefined> }>;

async function start(database: DatabaseName): Promise<Server> {
  if (database === 'sqlite') {
    const folder = await mkdtemp(join(tmpdir(), 'modelsmith-bench-'));
    return { url: `sqlite:${join(folder, 'bench.db')}`, stop: () => rm(folder, { recursive: true }) };
  }
  const { SERVERS }: { SERVERS: Servers } = await import(
    new URL('../../test/support/servers.js', import.meta.url).href
  );
  const server = await SERVERS[database]?.start();
  if (!server) throw new Error(`The benchmark needs a server. ${SERVERS[database]?.remedy}`);
  // The one database that a new server has, and in which tables can be made.
  return { ...server, url: `${server.url}/${database === 'postgres' ? 'postgres' : 'mysql'}` };
}

// Imported late, so that a run loads one driver only.
async function openTables(database: DatabaseName, url: string): Promise<Tables> {
  if (database === 'sqlite') return (await import('./data/sqlite-tables.js')).sqliteTables(url);
  if (database === 'mariadb') return (await import('./data/mariadb-tables.js')).mariadbTables(url);
  return new (await import('./data/postgres-tables.js')).PostgresTables(url);
}

/** Runs `work` on a throwaway database that has the two tables, still empty. */
export async function withServer<T>(
  database: DatabaseName,
  work: (url: string, tables: Tables) => Promise<T>,
): Promise<T> {
  const { url, stop } = await start(database);
  let tables: Tables | undefined;
  try {
    tables = await openTables(database, url);
    await tables.create();
    return await work(url, tables);
  } finally {
    await tables?.close();
    await stop();
  }
}
