import { Clauses } from '../schema/clauses.js';
import { foldName } from '../syntax/sql-text.js';

/** The folded names of the columns that a trigger on inserts or updates sets in its own table. */
export function filledColumns(table: string, trigger: string): string[] {
  const clauses = new Clauses(trigger);
  clauses.until('insert', 'update', 'delete');
  if (clauses.sees('delete')) return [];
  clauses.until('begin');
  const assignments: string[] = [];
  for (clauses.until('update'); clauses.take('update'); clauses.until('update')) {
    if (clauses.take('or')) clauses.next();
    if (foldName(clauses.name()) === foldName(table) && clauses.take('set'))
      assignments.push(...Clauses.split(clauses.until('from', 'where', ';')));
  }
  return assignments.flatMap(targetsOf).map(foldName);
}

/** Of `a = 1`, or of `(a, b) = (1, 2)`. */
function targetsOf(assignment: string): string[] {
  const clauses = new Clauses(assignment);
  return clauses.atGroup ? Clauses.split(clauses.group()).flatMap(targetsOf) : [clauses.name()];
}
