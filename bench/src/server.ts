import { Tables } from './data/tables.js';

interface ServerModule {
  readonly HOW_TO_GET_POSTGRES: string;
  startPostgres(): Promise<{ url: string; stop(): Promise<void> } | undefined>;
}

/** Runs `work` on a throwaway Postgres that has the two tables, still empty. */
export async function withServer<T>(work: (url: string, tables: Tables) => Promise<T>): Promise<T> {
  const module = new URL('../../test/support/postgres-server.js', import.meta.url);
  const { startPostgres, HOW_TO_GET_POSTGRES }: ServerModule = await import(module.href);
  const server = await startPostgres();
  if (!server) throw new Error(`The benchmark needs a server. ${HOW_TO_GET_POSTGRES}`);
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
