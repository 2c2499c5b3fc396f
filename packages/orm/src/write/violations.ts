// The errors for constraints that we check ourselves, because the database cannot: to it, a row that a scope or a
// tenant hides is a row like any other. They read as the database's own do.
import { type Violation, violationError } from '../dialect/violations.js';
import type { Column } from '../model/column.js';
import { describeTable } from '../model/describe-table.js';
import type { Mapping } from '../model/mapping.js';
import type { UniqueSet } from '../model/unique-sets.js';

export function missingTarget(mapping: Mapping, columns: readonly Column[]): Error {
  const names = columns.map(({ sqlName }) => sqlName).join('\0');
  const key = describeTable(mapping).constraints.find(
    (one) => one.kind === 'foreignKey' && one.columns.join('\0') === names,
  );
  return violation('missingTarget', mapping, columns, key?.name);
}

export function takenValue(mapping: Mapping, { columns, name }: UniqueSet): Error {
  return violation('unique', mapping, columns, name);
}

function violation(
  kind: Violation['kind'],
  { name, meta }: Mapping,
  columns: readonly Column[],
  constraint: string | undefined,
): Error {
  const known = { model: name, fields: columns.map((column) => column.name) };
  return violationError({ kind, table: meta.table, constraint, columns: [] }, () => known, undefined);
}
