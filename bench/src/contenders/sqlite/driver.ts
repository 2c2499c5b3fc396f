import type { DatabaseSync, DatabaseSyncInstance } from '@photostructure/sqlite';

export type Connection = DatabaseSyncInstance;

/** A connection through the driver that Modelsmith takes on this Node, with the settings that it uses. */
export async function openSqlite(url: string): Promise<Connection> {
  const builtIn = 'node:sqlite';
  const driver: { DatabaseSync: typeof DatabaseSync } = await import(builtIn).catch(
    () => import('@photostructure/sqlite'),
  );
  const connection = new driver.DatabaseSync(url.slice('sqlite:'.length));
  connection.exec(
    'pragma busy_timeout = 5000; pragma journal_mode = wal; pragma foreign_keys = on; pragma synchronous = full',
  );
  return connection;
}
