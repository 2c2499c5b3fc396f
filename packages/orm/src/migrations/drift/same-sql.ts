import type { SqlComparison } from '../../dialect/introspection.js';

/** Whether two texts mean the same on the table that is being compared. */
export type SameSql = (comparison: Omit<SqlComparison, 'table'>) => Promise<boolean>;

/** One difference, as in `column books.title: its type is text in the database, and varchar(80) in the model`. */
export function difference(subject: string, trait: string, found: unknown, declared: unknown): string {
  return `${subject}: its ${trait} is ${shown(found)} in the database, and ${shown(declared)} in the model`;
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return `(${value.join(', ')})`;
  return value === undefined ? 'none' : String(value);
}
