import type { Engine } from '../connection/engine.js';
import {
  addConstraintSql,
  createSchemaSql,
  createTableSql,
  dropTablesSql,
} from '../dialect/postgres/schema/ddl.js';
import { FIND_TABLES, LOCK_TABLES } from '../dialect/postgres/schema/existing-tables.js';
import { isForeignKey, nameOf, shapeOf, type TableShape } from '../dialect/table-shape.js';
import type { TableSpec } from '../dialect/table-spec.js';

interface Presence {
  readonly table: TableShape;
  readonly exists: boolean;
  readonly schemaExists: boolean;
}

/** Creates the tables that are missing, all or none. A table that exists is left as it is. */
export async function createTables(engine: Engine, specs: readonly TableSpec[]): Promise<void> {
  await changeTables(engine, specs, (found) => {
    const tables = found.filter(({ exists }) => !exists).map(({ table }) => table);
    // Even with IF NOT EXISTS, creating a schema takes a privilege that an application's role often lacks.
    const schemas = found.flatMap(({ table, schemaExists }) => (schemaExists ? [] : (table.schema ?? [])));
    return [
      ...[...new Set(schemas)].map(createSchemaSql),
      ...tables.flatMap(createTableSql),
      ...tables.flatMap((table) =>
        table.constraints.filter(isForeignKey).map((key) => addConstraintSql(table, key)),
      ),
    ];
  });
}

/** Drops these tables, all or none. It fails if someone else's view or foreign key depends on one. */
export async function dropTables(engine: Engine, specs: readonly TableSpec[]): Promise<void> {
  await changeTables(engine, specs, (found) => {
    const tables = found.filter(({ exists }) => exists).map(({ table }) => table);
    return tables.length > 0 ? [dropTablesSql(tables)] : [];
  });
}

async function changeTables(
  engine: Engine,
  specs: readonly TableSpec[],
  plan: (found: readonly Presence[]) => readonly string[],
): Promise<void> {
  const tables = specs.map(shapeOf);
  const work = async (): Promise<void> => {
    await engine.script(LOCK_TABLES);
    const rows = await engine.query(FIND_TABLES, [JSON.stringify(tables.map(nameOf))]);
    const statements = plan(
      tables.map((table, at) => ({
        table,
        schemaExists: rows[at]?.[0] === true,
        exists: rows[at]?.[1] === true,
      })),
    );
    if (statements.length > 0) await engine.script(statements.join(';\n'));
  };
  // Under a stricter default level, the look-up would not see what the lock's last holder created.
  await engine.transaction(work, engine.inTransaction() ? {} : { isolation: 'read committed' });
}
