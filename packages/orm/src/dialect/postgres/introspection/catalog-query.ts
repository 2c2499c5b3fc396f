const schemaOf = (oid: string): string =>
  `(select nullif(nspname, current_schema()) from pg_namespace where oid = ${oid})`;

const columnNames = (table: string, numbers: string): string => `array(
  select (select attname from pg_attribute where attrelid = ${table} and attnum = k.number)
  from unnest(${numbers}) with ordinality as k (number, position) order by k.position)`;

const included = (index: string): string =>
  columnNames(`${index}.indrelid`, `(${index}.indkey::int2[])[${index}.indnkeyatts:]`);

const action = (letter: string): string => `case ${letter} when 'r' then 'restrict' when 'c' then 'cascade'
  when 'n' then 'set null' when 'd' then 'set default' else 'no action' end`;

const ENUM = `json_build_object('schema', ${schemaOf('t.typnamespace')}, 'name', t.typname,
  'labels', array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder))`;

const OWNED_SEQUENCE = `(
  select objid::regclass from pg_depend
  where refclassid = 'pg_class'::regclass and refobjid = c.oid and refobjsubid = a.attnum and deptype = 'a'
    and (select true from pg_sequence where seqrelid = objid and classid = 'pg_class'::regclass) limit 1)`;

// `layer` peels the domains and the array off a column's type, one at a time.
const COLUMNS = `
  select json_build_object(
    'name', a.attname, 'identifier', quote_ident(a.attname), 'declared', format_type(a.atttypid, a.atttypmod),
    'base', case when t.typnamespace = 'pg_catalog'::regnamespace then t.typname end,
    'sizes', substring(format_type(t.oid, leaf.modifier) from '[(]([-0-9,]+)[)]'),
    'dimensions', greatest(leaf.arrays, a.attndims),
    'enum', case when t.typtype = 'e' then ${ENUM} end,
    'isDomain', leaf.is_domain, 'nullable', not a.attnotnull, 'domainRefusesNull', leaf.not_null,
    'default', pg_get_expr(d.adbin, d.adrelid, a.attgenerated <> ''), 'domainDefault', leaf.fallback,
    'identity', case a.attidentity when 'a' then 'always' when 'd' then 'default' end,
    'isSerial', coalesce(case when d.oid is not null then pg_get_expr(d.adbin, d.adrelid) =
      format('nextval(%L::regclass)', ${OWNED_SEQUENCE}) end, false),
    'generated', case a.attgenerated when 's' then 'stored' when 'v' then 'virtual' end,
    'collation', (
      select collname from pg_collation where oid = a.attcollation
        and oid <> (select typcollation from pg_type where oid = a.atttypid)),
    'comment', col_description(c.oid, a.attnum))
  from pg_attribute a
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
  cross join lateral (
    with recursive layer (depth, type, modifier, arrays, is_domain, not_null, fallback) as (
      select 0, a.atttypid, a.atttypmod, 0, false, false, null::text collate "C"
      union all
      select depth + 1, case when t.typtype = 'd' then t.typbasetype else t.typelem end,
        case when t.typtype = 'd' then t.typtypmod else modifier end,
        arrays + (t.typtype <> 'd')::int, is_domain or t.typtype = 'd', not_null or (arrays = 0 and t.typnotnull),
        coalesce(fallback, case when arrays = 0 then pg_get_expr(t.typdefaultbin, 0) end)
      from layer cross join lateral (select * from pg_type where oid = layer.type limit 1) t
      where t.typtype = 'd' or t.oid = (select typarray from pg_type where oid = t.typelem))
    select * from layer order by depth desc limit 1) leaf
  cross join lateral (select * from pg_type where oid = leaf.type limit 1) t
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
  order by a.attnum`;

// A foreign key to a partitioned table has a child for each partition. NOT NULL is listed from Postgres 18.
const CONSTRAINTS = `
  select json_build_object(
    'name', k0.conname, 'definition', pg_get_constraintdef(k0.oid),
    'kind', case k0.contype when 'p' then 'primaryKey' when 'u' then 'unique' when 'c' then 'check'
      when 'f' then 'foreignKey' else 'other' end,
    'columns', ${columnNames('k0.conrelid', 'k0.conkey')}, 'check', pg_get_expr(k0.conbin, k0.conrelid, true),
    'include', coalesce((select ${included('i')} from pg_index i where i.indexrelid = k0.conindid), '{}'),
    'target', (
      select json_build_object('schema', ${schemaOf('relnamespace')}, 'name', relname)
      from pg_class where oid = k0.confrelid),
    'targetColumns', ${columnNames('k0.confrelid', 'k0.confkey')},
    'onDelete', ${action('k0.confdeltype')}, 'clears', ${columnNames('k0.conrelid', 'k0.confdelsetcols')},
    'onUpdate', ${action('k0.confupdtype')}, 'matchFull', k0.confmatchtype = 'f', 'validated', k0.convalidated,
    'deferrable', case when k0.condeferred then 'deferred' when k0.condeferrable then 'immediate' end)
  from pg_constraint k0
  where k0.conrelid = c.oid and k0.contype not in ('n', 't') and k0.conparentid = 0
  order by k0.conname`;

const INDEXES = `
  select json_build_object(
    'name', x.relname, 'definition', pg_get_indexdef(x.oid, 0, true), 'valid', i.indisvalid, 'unique', i.indisunique,
    'nullsNotDistinct', i.indnullsnotdistinct, 'using', (select amname from pg_am where oid = x.relam),
    'include', ${included('i')}, 'storage', array_to_string(x.reloptions, ', '),
    'where', pg_get_expr(i.indpred, i.indrelid, true))
  from pg_index i cross join lateral (select * from pg_class where oid = i.indexrelid limit 1) x
  where i.indrelid = c.oid and x.oid <> all (array(
    select conindid from pg_constraint where conrelid = c.oid and contype in ('p', 'u', 'x')))
  order by x.relname`;

// The bits of `tgtype` are 1 for each row, 2 for before, 4 for insert and 16 for update.
const TRIGGERS = `
  select json_build_object('name', tgname, 'definition', pg_get_triggerdef(g.oid),
    'source', case when tgtype & 3 = 3 and tgtype & 20 <> 0 and tgenabled <> 'D'
      then (select prosrc from pg_proc where oid = tgfoid) end)
  from pg_trigger g where tgrelid = c.oid and not tgisinternal order by tgname`;

const OWN_SCHEMA = "n.nspname <> 'information_schema' and n.nspname !~ '^pg_'";

/** One CatalogTable for each table or view outside Postgres's own schemas. Each look-up inside it goes by an index. */
export const READ_TABLES = `
  select json_build_object(
    'schema', nullif(n.nspname, current_schema()), 'name', c.relname,
    'kind', case c.relkind when 'r' then 'table' when 'p' then 'partitioned table' when 'v' then 'view'
      when 'm' then 'materialized view' else 'foreign table' end,
    'comment', obj_description(c.oid, 'pg_class'), 'rowSecurity', c.relrowsecurity,
    'partitionOf', (select inhparent::regclass::text from pg_inherits where inhrelid = c.oid and c.relispartition),
    'inherits', coalesce(
      (select inhparent::regclass::text from pg_inherits where inhrelid = c.oid limit 1),
      nullif(c.reloftype, 0)::regtype::text),
    'extension', (
      select (select extname from pg_extension where oid = d.refobjid) from pg_depend d
      where d.classid = 'pg_class'::regclass and d.objid = c.oid and d.deptype = 'e'),
    'triggers', array(${TRIGGERS}), 'columns', array(${COLUMNS}),
    'constraints', array(${CONSTRAINTS}), 'indexes', array(${INDEXES}))
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and ${OWN_SCHEMA}
  order by n.nspname is distinct from current_schema(), n.nspname, c.relname`;

export const READ_ENUMS = `
  select ${ENUM} from pg_type t join pg_namespace n on n.oid = t.typnamespace
  where t.typtype = 'e' and ${OWN_SCHEMA} order by n.nspname, t.typname`;

/**
 * Compiling the query would take far longer than running it. And statistics that predate most of the tables would
 * have a whole catalog scanned for each of them.
 */
export const READ_SETTINGS = 'set local jit = off; set local enable_seqscan = off';
