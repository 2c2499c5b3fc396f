import type { SchemaDialect } from '../../schema.js';
import { columnType } from './column-types.js';
import { createTables, dropTables } from './create-tables.js';
import { drizzleTable } from './drizzle-table.js';
import { fieldFaults, tableFaults } from './faults.js';

export const schema: SchemaDialect = {
  columnType,
  fieldFaults,
  tableFaults,
  createTables,
  dropTables,
  drizzleTable,
};
