import type { Executor } from '../../executor.js';
import type { Table, WriteVerb } from '../../writes.js';

const UNIQUE_KEY = `
  select 1 from information_schema.statistics
  where table_schema = database() and table_name = ? and non_unique = 0 limit 1`;

/** No trigger can skip a row or change the count. But without a unique key, one key may match several rows. */
export async function indirectWrites(executor: Executor, { meta }: Table): Promise<WriteVerb[]> {
  const keys = await executor.query(UNIQUE_KEY, [meta.table], { unreported: true });
  return keys.length > 0 ? [] : ['update', 'delete'];
}
