import { type Constraint, type IndexPart, partsOf } from './table-shape.js';
import { tokens } from './tokens.js';

/** Whether SQL may name a column. It errs towards yes, since it reads strings and comments too. */
export function mentions(sql: string | undefined, column: string): boolean {
  const name = column.replaceAll('"', '""').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return sql !== undefined && new RegExp(`(?<!\\w)${name}(?!\\w)`, 'i').test(sql);
}

/** The pieces of SQL that a constraint holds. */
export function expressionsOf(constraint: Constraint): string[] {
  if (constraint.kind === 'check') return [constraint.sql];
  if (constraint.kind !== 'index') return [];
  const parts = partsOf(constraint).flatMap((part: IndexPart) => ('sql' in part ? part.sql : []));
  return constraint.where === undefined ? parts : [...parts, constraint.where];
}

/** Whether a constraint cannot exist without a column of its table. */
export function dependsOn(constraint: Constraint, column: string): boolean {
  const included = 'include' in constraint && constraint.include?.includes(column);
  return (
    constraint.columns.includes(column) ||
    included ||
    expressionsOf(constraint).some((sql) => mentions(sql, column))
  );
}

/** The SQL as it reads once a column is renamed: `qty * 5` becomes `amount * 5`. A function of that name stays. */
export function withColumnRenamed(sql: string, from: string, to: string): string {
  const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  const pieces = [...tokens(sql)];
  const renamed = pieces.map(({ kind, text }, at) => {
    if (pieces[at + 1]?.text === '(' || pieces[at - 1]?.text === ':') return text;
    if (text === quoted(from)) return quoted(to);
    if (kind !== 'word' || (text !== from && text.toLowerCase() !== from)) return text;
    return /^[a-z_][a-z\d_]*$/.test(to) ? to : quoted(to);
  });
  return renamed.join('');
}
