/** Held to the end of the transaction. The key is 'modeltbl' in ASCII, and must be the same in every release. */
export const LOCK_TABLES = 'select pg_advisory_xact_lock(7885631859323069036)';

/**
 * For each table of the JSON array $1, in order: whether its schema exists, and whether it does. Views and
 * foreign tables count, since a model may stand on one.
 */
export const FIND_TABLES = `
  select n.oid is not null, c.oid is not null
  from jsonb_array_elements($1::jsonb) with ordinality as wanted (value, position)
  left join pg_catalog.pg_namespace n on n.nspname = coalesce(wanted.value ->> 'schema', current_schema())
  left join pg_catalog.pg_class c
    on c.relnamespace = n.oid and c.relname = wanted.value ->> 'name' and c.relkind in ('r', 'p', 'v', 'm', 'f')
  order by wanted.position`;
