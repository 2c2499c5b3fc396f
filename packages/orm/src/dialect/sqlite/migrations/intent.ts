// A rebuild restates its whole table as the models had it, so it would undo whatever another branch's migration, or
// a person, has done to that table since. So the file names what it means to change, and nothing else may differ:
//
//   DROP TABLE "books" /* to change ["title","books_title_key"] */
import type { Constraint, TableShape } from '../../table-shape.js';
import type { Clauses } from '../schema/clauses.js';
import { createTableSql } from '../schema/ddl.js';
import { parseSchema } from '../schema/parse-schema.js';
import { foldName, plainSql } from '../syntax/sql-text.js';

const INTENT = /^\/\* to change (\[.*\]) \*\/$/s;

/** The comment for a rebuild from one shape to the other. */
export function intentSql(before: TableShape, after: TableShape): string {
  const asStored = (table: TableShape): TableShape =>
    parseSchema([['table', table.name, table.name, createTableSql(table)]])[0] as TableShape;
  const names = differences(asStored(before), asStored(after));
  return `/* to change ${JSON.stringify(names).replaceAll('/', '\\/')} */`;
}

/** What a rebuild would change besides the names in its DROP TABLE. Nothing, for one that is written without any. */
export function unintended(drop: Clauses, old: TableShape, next: TableShape): string[] {
  const listed = drop.comments.map((comment) => INTENT.exec(comment)?.[1]).find(Boolean);
  if (listed === undefined) return [];
  const meant = (JSON.parse(listed) as string[]).map(foldName);
  return differences(old, next).filter((name) => !meant.includes(foldName(name)));
}

/** The names of the columns and constraints in which two tables differ. */
function differences(old: TableShape, next: TableShape): string[] {
  // In a table that we did not make, these types say too little to compare, and the models name what had no name.
  const vague = old.columns
    .filter(({ type }) => type === 'INTEGER' || type === 'BLOB')
    .map(({ name }) => name);
  const [had, has] = [factsOf(old, vague), factsOf(next, vague)];
  const names = new Set([...had.keys(), ...(had.has('') ? [] : has.keys())]);
  return [...names].filter((name) => name !== '' && had.get(name) !== has.get(name));
}

function factsOf({ columns, constraints }: TableShape, vague: readonly string[]): Map<string, string> {
  const facts = new Map<string, string>();
  // A column and a constraint may share a name.
  const add = (name: string, ...parts: unknown[]): void =>
    void facts.set(name, (facts.get(name) ?? '') + JSON.stringify(parts));
  const key = constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  for (const { name, type, nullable, default: value = '', generated = '', collation = '' } of columns) {
    const texts = [vague.includes(name) ? '' : type, value, generated, collation];
    add(name, nullable && !key.includes(name), texts.map(plainSql));
  }
  for (const constraint of constraints)
    add(constraint.name, constraint.kind, constraint.columns, ruleOf(constraint));
  return facts;
}

function ruleOf(constraint: Constraint): unknown {
  if (constraint.kind === 'check') return plainSql(constraint.sql);
  if (constraint.kind !== 'foreignKey') return undefined;
  return [foldName(constraint.target.name), constraint.onDelete, constraint.onUpdate, constraint.deferrable];
}
