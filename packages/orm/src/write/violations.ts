// The errors for constraints that we check ourselves, because the database cannot: to it, a row that a scope or a
// tenant hides is a row like any other. They read as the database's own do.
import { ForeignKeyViolationError, UniqueViolationError } from '../errors.js';
import type { Column } from '../model/column.js';
import { describeTable } from '../model/describe-table.js';
import type { Mapping } from '../model/mapping.js';

export function missingTarget(mapping: Mapping, columns: readonly Column[]): ForeignKeyViolationError {
  const constraint = describeTable(mapping).constraints.find(
    (key) => key.kind === 'foreignKey' && covers(key.columns, columns),
  )?.name;
  const fault = 'refers to a row that does not exist. Save that row first';
  const details = { code: '23503', ...about(mapping, columns), constraint };
  return new ForeignKeyViolationError(describe(details, fault), details);
}

export function takenValue(
  mapping: Mapping,
  { columns, name: constraint }: { readonly columns: readonly Column[]; readonly name: string | undefined },
): UniqueViolationError {
  const fault = 'must be unique, and a row that this call cannot see has the same value. Use another value';
  const details = { code: '23505', ...about(mapping, columns), constraint };
  return new UniqueViolationError(describe(details, fault), details);
}

function covers(names: readonly string[], columns: readonly Column[]): boolean {
  return names.length === columns.length && columns.every(({ sqlName }) => names.includes(sqlName));
}

function about({ name }: Mapping, columns: readonly Column[]): { model: string; fields: string[] } {
  return { model: name, fields: columns.map((column) => column.name) };
}

function describe(
  { model, fields, constraint }: ReturnType<typeof about> & { constraint: string | undefined },
  fault: string,
): string {
  const subject = fields.length > 1 ? `${model} (${fields.join(', ')})` : `${model}.${fields[0]}`;
  return `${subject} ${fault}.${constraint ? ` The constraint is "${constraint}".` : ''}`;
}
