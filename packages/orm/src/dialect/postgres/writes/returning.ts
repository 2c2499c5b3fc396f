import type { SQL } from 'drizzle-orm';
import { clause, name, selectable } from '../../render.js';
import type { TableColumn } from '../../writes.js';

export function returningSql(columns: readonly TableColumn[], ...more: SQL[]): SQL {
  return clause('returning', [
    ...columns.map((column) => selectable(name(column.sqlName), column.codec)),
    ...more,
  ]);
}
