import { Tables } from './data/tables.js';

interface ServerModule {
  startPostgres(): Promise<{ url: string; stop(): Promise<void> }>;
}

/** Runs `work` on a throwaway Postgres that has the two tables, still empty. */
export async function withServer<T>(work: (url: string, tables: Tables) => Promise<T>): Promise<T> {
  const module = new URL('../../test/support/postgres-server.js', import.meta.url);
  const { startPostgres }: ServerModule = await import(module.href);
  const server = await startPostgres();
  const url = `${server.url}/postgres`;
  const tables = new Tables(url);
  try {
    await tables.create();
    return await work(url, tables);
  } finally {
    await tables.close();
    await server.stop();
  }
}
