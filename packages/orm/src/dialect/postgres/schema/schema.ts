import { sql } from 'drizzle-orm';
import { inlineFragment, name } from '../../render.js';
import type { SchemaDialect } from '../../schema.js';
import { searchDocument } from '../expressions/operations.js';
import { columnType } from './column-type.js';
import { createTables, dropTables } from './create-tables.js';
import { drizzleTable } from './drizzle-table.js';
import { sqlTypeFaults } from './sql-type-faults.js';

export const postgresSchema: SchemaDialect = {
  columnType,
  searchIndex: (column, language) => ({
    sql: inlineFragment(searchDocument(sql`${name(column)}::text`, language), String),
    using: 'gin',
  }),
  fieldFaults: sqlTypeFaults,
  tableFaults: () => [],
  createTables,
  dropTables,
  drizzleTable,
};
