import type { Executor } from '../../executor.js';
import { quoteName } from '../../render.js';
import type { Table, WriteVerb } from '../../writes.js';

// Partitions and child tables have triggers of their own. In `tgtype`, 1 is FOR EACH ROW, 2 BEFORE and 64 INSTEAD OF.
// A statement's trigger also fires for an update or a delete that finds no row. It cannot skip an insert (4).
const INDIRECTIONS = `
  with recursive family (id) as (
    select pg_catalog.to_regclass($1)::oid
    union select inhrelid from pg_catalog.pg_inherits join family on inhparent = id
  )
  select
    (select coalesce(bit_or(case when tgtype & 1 = 0 then tgtype & ~4 when tgtype & 66 <> 0 then tgtype end), 0)
      from pg_catalog.pg_trigger where tgrelid in (select id from family)),
    relhasrules or relkind = 'f',
    relkind = 'r' and relhassubclass
      or not exists (select from pg_catalog.pg_index where indrelid = c.oid and indisunique)
  from pg_catalog.pg_class c where oid = pg_catalog.to_regclass($1)`;

const TRIGGER_BITS: Readonly<Record<WriteVerb, number>> = { insert: 4, delete: 8, update: 16 };

/** A trigger or a rule may store a row elsewhere and report none, and one key may match several rows. */
export async function indirectWrites(executor: Executor, { meta }: Table): Promise<WriteVerb[]> {
  const name = [meta.schema, meta.table]
    .flatMap((part) => (part === undefined ? [] : quoteName(part)))
    .join('.');
  const [[triggers, isRewritten, repeatsKeys] = []] = await executor.query(INDIRECTIONS, [name], {
    unreported: true,
  });
  return (['insert', 'update', 'delete'] as const).filter(
    (verb) => Number(triggers) & TRIGGER_BITS[verb] || isRewritten || (repeatsKeys && verb !== 'insert'),
  );
}
