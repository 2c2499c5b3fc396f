// A rebuild restates its whole table as the models had it, so it would undo whatever another branch's migration, or
// a person, has done to that table since. So the file names what it means to change, and nothing else may differ:
//
//   DROP TABLE "books" /* to change ["title","unique (title)"] */
import type { Constraint, TableShape } from '../../table-shape.js';
import type { Clauses } from '../schema/clauses.js';
import { createTableSql } from '../schema/ddl.js';
import { type ParsedTable, parseSchema } from '../schema/parse-schema.js';
import { foldName, plainSql } from '../syntax/sql-text.js';

type Fact = readonly [part: string, details: string];

const SPLIT_SIGN = /(?<=[<>!=]) (?=[<>=])/g;
const INTENT = /^\/\* to change (\[.*\]) \*\/$/s;

/** The comment for a rebuild from one shape to the other. */
export function intentSql(before: TableShape, after: TableShape): string {
  const asStored = (table: TableShape): ParsedTable =>
    parseSchema([['table', table.name, table.name, createTableSql(table)]])[0] as ParsedTable;
  const parts = differences(asStored(before), asStored(after));
  // Renaming a column rewrites a check in the database and not in the shape, so a check is listed by name as well.
  const checks = before.constraints.filter(
    (one) => one.kind === 'check' && parts.includes(constraintFact(one)[0]),
  );
  const names = [...parts, ...checks.map(({ name }) => name)];
  return `/* to change ${JSON.stringify(names).replaceAll('/', '\\/')} */`;
}

/** What a rebuild would change besides what its DROP TABLE lists. Nothing, for one that is written without a list. */
export function unintended(drop: Clauses, old: ParsedTable, next: ParsedTable): string[] {
  const listed = drop.comments.map((comment) => INTENT.exec(comment)?.[1]).find(Boolean);
  if (listed === undefined) return [];
  const names = JSON.parse(listed) as string[];
  const named = old.constraints.filter(({ name }) => names.includes(name));
  const meant = [...names, ...named.map((one) => constraintFact(one)[0])].map(foldName);
  return differences(old, next).filter((name) => !meant.includes(foldName(name)));
}

/** The columns, constraints and clauses in which two tables differ. */
function differences(old: ParsedTable, next: ParsedTable): string[] {
  // In a table that we did not make, these types say too little to compare.
  const vague = old.columns
    .filter(({ type }) => type === 'INTEGER' || type === 'BLOB')
    .map(({ name }) => name);
  const [had, has] = [factsOf(old, vague), factsOf(next, vague)];
  return [...new Set([...had.keys(), ...has.keys()])].filter((part) => had.get(part) !== has.get(part));
}

/** For each part of a table, all else that there is to say of it. */
function factsOf(
  { columns, constraints, extras }: ParsedTable,
  vague: readonly string[],
): Map<string, string> {
  const key = constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
  const ofColumns = columns.map((column): Fact => {
    const { name, type, nullable, default: value = '', generated = '', collation = '' } = column;
    const texts = [vague.includes(name) ? '' : type, value, generated, collation].map(plainSql);
    return [name, JSON.stringify([nullable && !key.includes(name), texts])];
  });
  return new Map([
    ...ofColumns,
    ...constraints.map(constraintFact),
    ...extras.map((extra): Fact => [extra, '']),
  ]);
}

/** A constraint is known by what it does, since it may have no name. */
function constraintFact(constraint: Constraint): Fact {
  if (constraint.kind === 'check') return [`check (${plainSql(constraint.sql).replace(SPLIT_SIGN, '')})`, ''];
  const columns = `(${constraint.columns.join(', ')})`;
  if (constraint.kind !== 'foreignKey')
    return [`${constraint.kind === 'primaryKey' ? 'primary key' : 'unique'} ${columns}`, ''];
  const { target, onDelete, onUpdate, deferrable } = constraint;
  return [`foreign key ${columns}`, JSON.stringify([foldName(target.name), onDelete, onUpdate, deferrable])];
}
