import type { Executor } from '../../executor.js';
import type { Table, TableColumn } from '../../writes.js';
import { tableSql } from '../schema/ddl.js';

/**
 * Moves the sequence of table `$1`, column `$2`, forward to `$3`. The lock keeps two callers from moving it
 * back. Plain inserts take no lock and could pass a near `$3` before `setval`, so a short way is walked
 * instead. So is a longer one, where the role has no right to `setval`. CASE fixes the order of the steps.
 */
const ADVANCE_SEQUENCE = `
  select case
    when id is null or pg_sequence_last_value(id) >= $3::bigint then null
    when pg_advisory_xact_lock(1836278643, id::oid::integer) is null then null
    when nextval(id) < $3::bigint - case when has_sequence_privilege(id, 'update') then 10000 else 1000000 end
      then setval(id, $3::bigint)
    else (select count(step) from (
      select nextval(id) from generate_series(currval(id), $3::bigint) where currval(id) < $3::bigint
    ) walk (step))
  end
  from (select pg_get_serial_sequence($1, $2)::regclass) sequence (id)`;

/** Moves a column's sequence past an explicit id, and never back. */
export async function advanceSequence(
  executor: Executor,
  { meta }: Table,
  column: TableColumn,
  highest: bigint,
): Promise<void> {
  const params = [tableSql({ schema: meta.schema, name: meta.table }), column.sqlName, highest];
  const advance = (): Promise<unknown> => executor.query(ADVANCE_SEQUENCE, params);
  // In a transaction, the rollback frees the lock at once. A sequence keeps its value regardless.
  await (executor.inTransaction() ? executor.transaction(advance, { rollback: true }) : advance());
}
