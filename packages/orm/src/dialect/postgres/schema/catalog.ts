export interface CatalogTable {
  readonly id: string;
  readonly schema: string;
  /** Whether an unqualified name finds it, and would create it. */
  readonly inCurrentSchema: boolean;
  readonly name: string;
  readonly kind: 'table' | 'partitioned table' | 'view' | 'materialized view' | 'foreign table';
  readonly comment: string | null;
  readonly partitionOf: string | null;
  readonly extension: string | null;
  readonly rowSecurity: boolean;
  readonly triggers: readonly string[];
  readonly columns: readonly CatalogColumn[];
  readonly constraints: readonly CatalogConstraint[];
  /** Those that no constraint owns. */
  readonly indexes: readonly CatalogIndex[];
}

export interface CatalogColumn {
  readonly name: string;
  /** The type as declared. */
  readonly declared: string;
  /** The built-in type under any domains and array, such as `int4`; null for other types. */
  readonly base: string | null;
  /** The numbers in that type's parentheses, as written. */
  readonly sizes: string | null;
  readonly dimensions: number;
  /** The labels, if that type is an enum. */
  readonly labels: readonly string[] | null;
  readonly isDomain: boolean;
  readonly nullable: boolean;
  readonly default: string | null;
  /** What draws the next value, for an identity or serial column. */
  readonly nextValue: string | null;
  readonly generated: 'identity' | 'expression' | null;
  readonly comment: string | null;
}

export interface CatalogConstraint {
  readonly name: string;
  readonly kind: 'primaryKey' | 'unique' | 'check' | 'foreignKey' | 'other';
  readonly definition: string;
  readonly columns: readonly string[];
  readonly check: string | null;
  readonly target: string;
  readonly targetColumns: readonly string[];
  readonly onDelete: 'restrict' | 'cascade' | 'setNull' | 'noAction' | null;
  readonly nullsNotDistinct: boolean;
  /** Whether it has a clause that models lack, such as DEFERRABLE or ON UPDATE CASCADE. */
  readonly hasMore: boolean;
}

export interface CatalogIndex {
  readonly name: string;
  readonly definition: string;
  readonly columns: readonly string[];
  readonly unique: boolean;
  readonly using: string;
  readonly where: string | null;
  /** Whether it is valid and on bare columns, with no order, operator class or option of its own. */
  readonly plain: boolean;
}

const columnNames = (table: string, numbers: string): string => `array(
  select a.attname from unnest(${numbers}) with ordinality as k (number, position)
  join pg_attribute a on a.attrelid = ${table} and a.attnum = k.number order by k.position)`;

const COLUMNS = `
  select json_build_object(
    'name', a.attname, 'declared', format_type(a.atttypid, a.atttypmod),
    'base', case when t.typnamespace = 'pg_catalog'::regnamespace then t.typname end,
    'sizes', substring(format_type(t.oid, leaf.modifier) from '[(]([-0-9,]+)[)]'),
    'dimensions', greatest(leaf.arrays, a.attndims),
    'labels', (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = t.oid),
    'isDomain', leaf.is_domain, 'nullable', not (a.attnotnull or leaf.not_null),
    'default', coalesce(pg_get_expr(d.adbin, d.adrelid), leaf.fallback),
    'nextValue', (
      select format('nextval(%L::regclass)', s.oid::regclass) from pg_depend owned
      join pg_class s on s.oid = owned.objid and s.relkind = 'S'
      where owned.classid = 'pg_class'::regclass and owned.refclassid = 'pg_class'::regclass
        and owned.refobjid = c.oid and owned.refobjsubid = a.attnum limit 1),
    'generated', case when a.attgenerated <> '' then 'expression' when a.attidentity = 'a' then 'identity' end,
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
      from layer join pg_type t on t.oid = layer.type
      where t.typtype = 'd' or t.oid = (select typarray from pg_type where oid = t.typelem))
    select * from layer order by depth desc limit 1) leaf
  join pg_type t on t.oid = leaf.type
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
  order by a.attnum`;

// A foreign key to a partitioned table has a child for each partition. NOT NULL is listed from Postgres 18.
const CONSTRAINTS = `
  select json_build_object(
    'name', k0.conname, 'definition', pg_get_constraintdef(k0.oid),
    'kind', case k0.contype when 'p' then 'primaryKey' when 'u' then 'unique' when 'c' then 'check'
      when 'f' then 'foreignKey' else 'other' end,
    'columns', ${columnNames('k0.conrelid', 'k0.conkey')}, 'check', pg_get_expr(k0.conbin, k0.conrelid, true),
    'target', k0.confrelid::text, 'targetColumns', ${columnNames('k0.confrelid', 'k0.confkey')},
    'onDelete', case k0.confdeltype when 'r' then 'restrict' when 'c' then 'cascade' when 'n' then 'setNull'
      when 'a' then 'noAction' end,
    'nullsNotDistinct', pg_get_constraintdef(k0.oid) like 'UNIQUE NULLS NOT DISTINCT%',
    'hasMore', k0.condeferrable or not k0.convalidated or (k0.contype = 'c' and k0.connoinherit)
      or (k0.contype = 'f' and (k0.confupdtype not in ('a', 'r') or k0.confdeltype = 'd'))
      or (k0.contype in ('p', 'u') and pg_get_constraintdef(k0.oid) ~ '[)] INCLUDE [(]|WITHOUT OVERLAPS[)]'))
  from pg_constraint k0
  where k0.conrelid = c.oid and k0.contype not in ('n', 't') and k0.conparentid = 0
  order by k0.conname`;

const INDEXES = `
  select json_build_object(
    'name', x.relname, 'definition', pg_get_indexdef(x.oid), 'unique', i.indisunique, 'using', m.amname,
    'columns', ${columnNames('i.indrelid', 'i.indkey::int2[]')}, 'where', pg_get_expr(i.indpred, i.indrelid, true),
    'plain', i.indisvalid and i.indexprs is null and i.indnatts = i.indnkeyatts and x.reloptions is null
      and 0 = all (i.indoption::int2[]) and pg_get_indexdef(x.oid) !~ ' COLLATE | NULLS NOT DISTINCT'
      and not exists (select from pg_opclass o where o.oid = any (i.indclass::oid[]) and not o.opcdefault))
  from pg_index i join pg_class x on x.oid = i.indexrelid join pg_am m on m.oid = x.relam
  where i.indrelid = c.oid
    and not exists (select from pg_constraint where conindid = x.oid and contype in ('p', 'u', 'x'))
  order by x.relname`;

/** One row for each table or view outside Postgres's own schemas, holding a CatalogTable. */
export const READ_CATALOG = `
  select json_build_object(
    'id', c.oid::text, 'schema', n.nspname, 'name', c.relname,
    'inCurrentSchema', n.nspname is not distinct from current_schema(),
    'kind', case c.relkind when 'r' then 'table' when 'p' then 'partitioned table' when 'v' then 'view'
      when 'm' then 'materialized view' else 'foreign table' end,
    'comment', obj_description(c.oid, 'pg_class'), 'rowSecurity', c.relrowsecurity,
    'partitionOf', (select inhparent::regclass::text from pg_inherits where inhrelid = c.oid and c.relispartition),
    'extension', (
      select e.extname from pg_depend d join pg_extension e on e.oid = d.refobjid
      where d.classid = 'pg_class'::regclass and d.objid = c.oid and d.deptype = 'e'),
    'triggers', array(select tgname from pg_trigger where tgrelid = c.oid and not tgisinternal order by tgname),
    'columns', array(${COLUMNS}), 'constraints', array(${CONSTRAINTS}), 'indexes', array(${INDEXES}))
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and n.nspname <> 'information_schema' and n.nspname !~ '^pg_'
  order by n.nspname is distinct from current_schema(), n.nspname, c.relname`;
