import type { SQL } from 'drizzle-orm';
import { clause, name } from '../../render.js';
import type { TableColumn } from '../../writes.js';
import { grammar } from '../grammar/index.js';

export function returningSql(columns: readonly TableColumn[], ...more: SQL[]): SQL {
  return clause('returning', [
    ...columns.map((column) => grammar.selectable(name(column.sqlName), column)),
    ...more,
  ]);
}
