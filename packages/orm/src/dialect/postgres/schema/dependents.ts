// Queries that run inside a migration. Each row is one thing to set aside: its `depth` (a view on a view is deeper
// than that view), the statement of its `removal`, and the statements of its `creation`, of which any may be null.
import type { TableName } from '../../table-shape.js';
import { literal } from '../values/literal.js';
import { tableSql } from './ddl.js';

/** A column, constraint or index. */
export interface Member {
  readonly table: TableName;
  readonly name: string;
}

const KINDS = "'pg_rewrite'::regclass, 'pg_trigger'::regclass, 'pg_policy'::regclass";
const roleName = (oid: string): string => `CASE ${oid} WHEN 0 THEN 'PUBLIC' ELSE ${oid}::regrole::text END`;
const grants = (list: string, column: string): string =>
  `format('GRANT %s%s ON %s TO %s', privilege_type, ${column}, ev_class::regclass, ${roleName('grantee')})
          || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END FROM aclexplode(${list})`;

const INDEX_COMMENT =
  "format('COMMENT ON INDEX %s IS ', indexrelid::regclass) || quote_literal(obj_description(indexrelid, 'pg_class'))";

/** A view is a relation and its rule `_RETURN`. A new one gets the default privileges, which the old may have lost. */
const VIEWS = `
    SELECT depth, format('DROP %s %s', kind, ev_class::regclass), ARRAY[
        format('CREATE %s %s%s AS %s%s', kind, ev_class::regclass, ' WITH (' || array_to_string(reloptions, ', ') || ')',
          rtrim(pg_get_viewdef(ev_class), ';'), CASE WHEN NOT relispopulated THEN ' WITH NO DATA' END),
        format('ALTER %s %s OWNER TO %s', kind, ev_class::regclass, relowner::regrole),
        format('COMMENT ON %s %s IS %L', kind, ev_class::regclass, obj_description(ev_class, 'pg_class'))]
      || ARRAY(SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', ev_class::regclass, ${roleName('grantee')})
        FROM pg_default_acl, aclexplode(defaclacl) WHERE grantee <> relowner)
      || ARRAY(SELECT ${grants('relacl', "''")})
      || ARRAY(SELECT unnest(ARRAY(SELECT ${grants('attacl', "format(' (%I)', attname)")})
          || (format('COMMENT ON COLUMN %s.%I IS ', ev_class::regclass, attname) || quote_literal(col_description(ev_class, attnum)))
          || (format('ALTER VIEW %s ALTER %I SET DEFAULT ', ev_class::regclass, attname) || pg_get_expr(adbin, adrelid)))
        FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum) WHERE attrelid = ev_class)
      || ARRAY(SELECT unnest(ARRAY[pg_get_indexdef(indexrelid),
          ${INDEX_COMMENT}])
        FROM pg_index WHERE indrelid = ev_class)
    FROM used JOIN pg_rewrite r ON (r.tableoid, r.oid) = (classid, objid) AND rulename = '_RETURN'
      JOIN pg_class c ON c.oid = ev_class, concat(CASE relkind WHEN 'm' THEN 'MATERIALIZED ' END, 'VIEW') kind`;

/** Where Postgres keeps a kind of thing that has a name on its table, and the columns for that name and table. */
type Catalog = Readonly<Record<'kind' | 'catalog' | 'name' | 'table', string>>;

const RULES: Catalog = { kind: 'RULE', catalog: 'pg_rewrite', name: 'rulename', table: 'ev_class' };
const TRIGGERS: Catalog = { kind: 'TRIGGER', catalog: 'pg_trigger', name: 'tgname', table: 'tgrelid' };
const POLICIES: Catalog = { kind: 'POLICY', catalog: 'pg_policy', name: 'polname', table: 'polrelid' };

function named({ kind, catalog, name, table }: Catalog, creation: string, condition = ''): string {
  const object = `format('${kind} %I ON %s', ${name}, ${table}::regclass)`;
  return `
    SELECT depth, 'DROP ' || ${object}, ARRAY[${creation},
      'COMMENT ON ' || ${object} || ' IS ' || quote_literal(obj_description(objid, '${catalog}'))]
    FROM used JOIN ${catalog} o ON (o.tableoid, o.oid) = (classid, objid)${condition}`;
}

const firing = ({ kind, name, table }: Catalog, state: string): string =>
  `format('ALTER TABLE %s ', ${table}::regclass) || CASE ${state} WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA'
        WHEN 'A' THEN 'ENABLE ALWAYS' END || format(' ${kind} %I', ${name})`;

const POLICY = `format('CREATE POLICY %I ON %s AS %s FOR %s TO %s%s%s', polname, polrelid::regclass,
        CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END,
        CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
        (SELECT string_agg(${roleName('id')}, ', ') FROM unnest(polroles) id),
        ' USING (' || pg_get_expr(polqual, polrelid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')')`;

/** A change of type resets how a column's values are stored. The new type may allow no choice. */
const STORAGE = `
    SELECT 0, NULL, ARRAY[format('DO %L', format(
      'BEGIN ALTER TABLE ONLY %s ALTER %I SET %s; EXCEPTION WHEN feature_not_supported THEN NULL; END', relation, name, setting))]
    FROM changed JOIN pg_attribute ON (attrelid, attname) = (relation, name) JOIN pg_type t ON t.oid = atttypid,
      unnest(ARRAY['COMPRESSION ' || CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END,
        'STORAGE ' || CASE nullif(attstorage, typstorage) WHEN 'p' THEN 'PLAIN' WHEN 'm' THEN 'MAIN'
          WHEN 'e' THEN 'EXTERNAL' WHEN 'x' THEN 'EXTENDED' END]) setting
    WHERE setting IS NOT NULL`;

const DEPENDENTS = [
  VIEWS,
  STORAGE,
  named(RULES, `pg_get_ruledef(objid),\n      ${firing(RULES, 'ev_enabled')}`, " AND rulename <> '_RETURN'"),
  named(TRIGGERS, `pg_get_triggerdef(objid),\n      ${firing(TRIGGERS, 'tgenabled')}`, ' AND tgparentid = 0'),
  named(POLICIES, POLICY),
].join('\n    UNION ALL');

function memberList(members: readonly Member[]): string {
  return members
    .map(({ table, name }) => `(${literal(tableSql(table))}::regclass, ${literal(name)})`)
    .join(', ');
}

/** The views, rules, triggers and policies that use these columns, in a partition too, or use a view that does. */
export function dependentsQuery(columns: readonly Member[]): string {
  return `
  WITH RECURSIVE changed (relation, name) AS (
    VALUES ${memberList(columns)}
    UNION SELECT inhrelid::regclass, name FROM changed JOIN pg_inherits ON inhparent = relation),
  chain (classid, objid, depth) AS (
    SELECT classid, objid, 1 FROM pg_depend JOIN pg_attribute a ON (attrelid, attnum) = (refobjid, refobjsubid)
    WHERE refclassid = 'pg_class'::regclass AND classid IN (${KINDS})
      AND (attrelid, attname) IN (TABLE changed)
    UNION SELECT d.classid, d.objid, depth + 1 FROM chain
      JOIN pg_rewrite r ON (r.tableoid, r.oid) = (chain.classid, chain.objid) AND rulename = '_RETURN'
      JOIN pg_depend d ON refclassid = 'pg_class'::regclass AND refobjid = ev_class AND d.objid <> r.oid
    WHERE d.classid IN (${KINDS}) AND depth < 100),
  used AS (SELECT classid, objid, max(depth) AS depth FROM chain GROUP BY classid, objid)${DEPENDENTS}`;
}

/** What is said of these constraints and indexes outside their definitions. It goes when they do, so needs no removal. */
export function remarksQuery(constraints: readonly Member[]): string {
  return `
    SELECT 0, NULL::text, ARRAY[format('COMMENT ON CONSTRAINT %I ON %s IS ', conname, conrelid::regclass)
      || quote_literal(obj_description(oid, 'pg_constraint'))]
    FROM pg_constraint WHERE (conrelid, conname) IN (${memberList(constraints)})
    UNION ALL
    SELECT 0, NULL, ARRAY[${INDEX_COMMENT},
      CASE WHEN indisclustered THEN format('ALTER TABLE %s CLUSTER ON %I', indrelid::regclass, relname) END,
      CASE WHEN indisreplident THEN format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', indrelid::regclass, relname) END]
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid WHERE (indrelid, relname) IN (${memberList(constraints)})`;
}
