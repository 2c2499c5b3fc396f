// The rows of information_schema that describe the connection's database.
import type { SchemaConnection } from '../../schema.js';
import { either } from '../syntax/variants.js';

interface OfTable {
  readonly table: string;
}

export interface TableRow extends OfTable {
  readonly type: string;
  readonly engine: string | null;
  readonly comment: string;
}

export interface ColumnRow extends OfTable {
  readonly name: string;
  readonly type: string;
  readonly nullable: 'YES' | 'NO';
  readonly default: string | null;
  readonly extra: string;
  readonly generated: string | null;
  readonly collation: string | null;
  readonly comment: string;
}

/** One part of a key. */
export interface KeyRow extends OfTable {
  readonly name: string;
  readonly nonUnique: number | string;
  /** Null for one of MySQL's expressions. */
  readonly column: string | null;
  readonly prefix: number | string | null;
  readonly order: 'A' | 'D' | null;
  readonly method: string;
  readonly comment: string;
}

/** One column of a foreign key. */
export interface ReferenceRow extends OfTable {
  readonly name: string;
  readonly column: string;
  /** Null for this database. */
  readonly targetSchema: string | null;
  readonly target: string;
  readonly targetColumn: string;
  readonly onDelete: string;
  readonly onUpdate: string;
}

export interface CheckRow extends OfTable {
  readonly name: string;
  readonly sql: string;
}

export interface TriggerRow extends OfTable {
  readonly name: string;
  readonly timing: string;
  readonly body: string;
}

export interface Catalog {
  readonly isMariadb: boolean;
  readonly tables: readonly TableRow[];
  readonly columns: readonly ColumnRow[];
  readonly keys: readonly KeyRow[];
  readonly references: readonly ReferenceRow[];
  readonly checks: readonly CheckRow[];
  readonly triggers: readonly TriggerRow[];
}

const TABLES = `
  select table_name as "table", table_type as "type", engine as "engine", table_comment as "comment"
  from information_schema.tables where table_schema = database() order by cast(table_name as binary)`;

const COLUMNS = `
  select table_name as "table", column_name as "name", concat(column_type) as "type", is_nullable as "nullable",
    convert(column_default using utf8mb4) as "default", extra as "extra", generation_expression as "generated",
    collation_name as "collation", column_comment as "comment"
  from information_schema.columns where table_schema = database() order by ordinal_position`;

const KEYS = `
  select table_name as "table", index_name as "name", non_unique as "nonUnique", column_name as "column",
    sub_part as "prefix", collation as "order", index_type as "method", index_comment as "comment"
  from information_schema.statistics where table_schema = database() order by index_name, seq_in_index`;

const REFERENCES = `
  select k.table_name as "table", k.constraint_name as "name", k.column_name as "column",
    nullif(k.referenced_table_schema, database()) as "targetSchema", k.referenced_table_name as "target",
    k.referenced_column_name as "targetColumn", r.delete_rule as "onDelete", r.update_rule as "onUpdate"
  from information_schema.key_column_usage k
  join information_schema.referential_constraints r on r.constraint_name = k.constraint_name and r.table_name = k.table_name
  where k.table_schema = database() and r.constraint_schema = database() and k.referenced_table_name is not null
  order by k.constraint_name, k.ordinal_position`;

// On MariaDB a check's name is unique only in its table, and on MySQL its row does not name the table.
const CHECKS = `
  select table_name as "table", c.constraint_name as "name", c.check_clause as "sql"
  from information_schema.check_constraints c
  ${either({ mysql: 'join information_schema.table_constraints t using (constraint_schema, constraint_name)' })}
  where c.constraint_schema = database() ${either({ mysql: "and t.constraint_type = 'CHECK'" })}
  order by c.constraint_name`;

const TRIGGERS = `
  select event_object_table as "table", trigger_name as "name", action_timing as "timing", action_statement as "body"
  from information_schema.triggers where trigger_schema = database() order by action_order, trigger_name`;

export async function readCatalog(db: SchemaConnection): Promise<Catalog> {
  const [[version] = []] = await db.query('select version()', []);
  return {
    isMariadb: String(version).includes('MariaDB'),
    tables: await db.raw(TABLES),
    columns: await db.raw(COLUMNS),
    keys: await db.raw(KEYS),
    references: await db.raw(REFERENCES),
    checks: await db.raw(CHECKS),
    triggers: await db.raw(TRIGGERS),
  };
}

/** Groups rows, keeping their order. */
export function groupedBy<Row>(
  rows: readonly Row[],
  keyOf: (row: Row) => string,
): Map<string, [Row, ...Row[]]> {
  const groups = new Map<string, [Row, ...Row[]]>();
  for (const row of rows) if (!groups.get(keyOf(row))?.push(row)) groups.set(keyOf(row), [row]);
  return groups;
}
