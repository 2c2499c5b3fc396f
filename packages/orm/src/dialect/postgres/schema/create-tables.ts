import type { SchemaConnection } from '../../schema.js';
import { isForeignKey, nameOf, type SchemaShape, type TableName } from '../../table-shape.js';
import {
  addConstraintSql,
  blockSql,
  createEnumSql,
  createSchemaSql,
  createTableSql,
  dropTablesSql,
  tableSql,
} from './ddl.js';

/** Held to the end of the transaction. The key is 'modeltbl' in ASCII, and must be the same in every release. */
const LOCK_TABLES = 'select pg_advisory_xact_lock(7885631859323069036)';

/**
 * For each name of the JSON array $1, in order: whether its schema exists, and whether it does. Every table, view
 * and enum is also a type.
 */
const FIND_NAMES = `
  select n.oid is not null, t.oid is not null
  from jsonb_array_elements($1::jsonb) with ordinality as wanted (value, position)
  left join pg_catalog.pg_namespace n on n.nspname = coalesce(wanted.value ->> 'schema', current_schema())
  left join pg_catalog.pg_type t on t.typnamespace = n.oid and t.typname = wanted.value ->> 'name' and t.typelem = 0
  order by wanted.position`;

interface Presence {
  exists(name: TableName): boolean;
  readonly missingSchemas: readonly string[];
}

/** Creates what is missing, all or none. */
export function createTables(db: SchemaConnection, schema: SchemaShape): Promise<void> {
  return changeTables(db, schema, ({ exists, missingSchemas }) => {
    const tables = schema.tables.filter((table) => !exists(table));
    return [
      // Even with IF NOT EXISTS, creating a schema takes a privilege that an application's role often lacks.
      ...missingSchemas.map(createSchemaSql),
      ...schema.enums.filter((one) => !exists(one)).map(createEnumSql),
      ...tables.flatMap(createTableSql),
      ...tables.flatMap((table) =>
        table.constraints.filter(isForeignKey).map((key) => addConstraintSql(table, key)),
      ),
    ];
  });
}

/** Drops the tables, all or none, and each enum that nothing else uses. A view or foreign key on one fails it. */
export function dropTables(db: SchemaConnection, schema: SchemaShape): Promise<void> {
  return changeTables(db, schema, ({ exists }) => {
    const tables = schema.tables.filter(exists);
    const dropIfUnused = (type: TableName): string =>
      blockSql(
        `BEGIN DROP TYPE ${tableSql(type)}; EXCEPTION WHEN dependent_objects_still_exist THEN NULL; END`,
      );
    return [
      ...(tables.length > 0 ? [dropTablesSql(tables)] : []),
      ...schema.enums.filter(exists).map(dropIfUnused),
    ];
  });
}

async function changeTables(
  db: SchemaConnection,
  schema: SchemaShape,
  plan: (found: Presence) => readonly string[],
): Promise<void> {
  const names: TableName[] = [...schema.tables, ...schema.enums];
  const work = async (): Promise<void> => {
    await db.script(LOCK_TABLES);
    const rows = await db.query(FIND_NAMES, [JSON.stringify(names.map(nameOf))]);
    const existing = new Set(names.filter((_, at) => rows[at]?.[1] === true));
    const schemas = names.flatMap((name, at) => (rows[at]?.[0] === true ? [] : (name.schema ?? [])));
    const statements = plan({ exists: (name) => existing.has(name), missingSchemas: [...new Set(schemas)] });
    if (statements.length > 0) await db.script(statements.join(';\n'));
  };
  // Under a stricter default level, the look-up would not see what the lock's last holder created.
  await db.transaction(work, db.inTransaction() ? {} : { isolation: 'read committed' });
}
