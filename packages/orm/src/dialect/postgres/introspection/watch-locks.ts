import type { SchemaConnection } from '../../schema.js';

/** The application name of the pg_dump that a connection starts, by which its waits are found too. */
export function dumpNameSql(pid: string): string {
  return `'modelsmith dump for ' || ${pid}`;
}

const FIND_BLOCKERS = `
  select string_agg(distinct blocker::text, ', ')
  from pg_catalog.pg_stat_activity, unnest(pg_catalog.pg_blocking_pids(pid)) blocker
  where pid = $1::integer or application_name = ${dumpNameSql('$1::integer')}`;

export async function watchLocks(db: SchemaConnection): Promise<() => Promise<string | undefined>> {
  const pid = (await db.query('select pg_backend_pid()', []))[0]?.[0];
  return async () => {
    const blockers = (await db.query(FIND_BLOCKERS, [pid]))[0]?.[0];
    return blockers ? `process ${blockers}` : undefined;
  };
}
