import type { SchemaDialect } from '../../schema.js';
import { columnType } from './column-type.js';
import { createTables, dropTables } from './create-tables.js';
import { drizzleTable } from './drizzle-table.js';
import { sqlTypeFaults } from './sql-type-faults.js';

export const postgresSchema: SchemaDialect = {
  columnType,
  fieldFaults: sqlTypeFaults,
  tableFaults: () => [],
  createTables,
  dropTables,
  drizzleTable,
};
