import type { Change, EnumChange } from '../dialect/change.js';
import {
  type ColumnShape,
  type Constraint,
  columnDefinition,
  type EnumShape,
  isForeignKey,
  labelOf,
  refersTo,
  type SchemaShape,
  sameName,
  sameTable,
  type TableName,
  type TableShape,
} from '../dialect/table-shape.js';

/** Why a change does not fit a schema, as words that follow its description. */
export function conflictOf({ tables, enums }: SchemaShape, change: Change): string | undefined {
  if ('enum' in change)
    return enumConflict(
      enums.find((one) => sameTable(one, change.enum)),
      change,
    );
  const find = (name: TableName): TableShape | undefined => tables.find((table) => sameTable(table, name));
  const table = find(change.table);
  if (change.op === 'createTable') return table && 'it exists already';
  if (table === undefined) return `there is no table ${labelOf(change.table)}`;
  const column = (name: string): ColumnShape | undefined => table.columns.find((one) => one.name === name);
  const missing = (name: string): string | undefined =>
    column(name) ? undefined : `there is no column ${name}`;
  const hasConstraint = (wanted: Constraint): boolean =>
    table.constraints.some((one) => sameName(one, wanted));
  switch (change.op) {
    case 'dropTable': {
      const user = tables.find((other) => other.constraints.some((one) => refersTo(one, table)));
      return user && `${labelOf(user)} refers to it`;
    }
    case 'renameTable':
      return find(change.to) && 'that name is taken';
    case 'addColumn':
      return column(change.column.name) && 'it exists already';
    case 'dropColumn':
      return missing(change.column);
    case 'renameColumn':
      return missing(change.column) ?? (column(change.to) && 'that name is taken');
    case 'alterColumn': {
      const found = column(change.from.name);
      if (found === undefined) return missing(change.from.name);
      const expected = [change.from, change.to].map(columnDefinition).includes(columnDefinition(found));
      return expected ? undefined : 'another migration has changed it';
    }
    case 'addConstraint': {
      const { constraint } = change;
      if (hasConstraint(constraint)) return 'it exists already';
      if (isForeignKey(constraint) && !constraint.unmanagedTarget) {
        const columns = find(constraint.target)?.columns ?? [];
        const absent = constraint.targetColumns.find(
          (wanted) => !columns.some(({ name }) => name === wanted),
        );
        if (absent !== undefined) return `there is no column ${labelOf(constraint.target)}.${absent}`;
      }
      return constraint.columns.map(missing).find((fault) => fault !== undefined);
    }
    case 'dropConstraint':
    case 'renameConstraint':
      return hasConstraint(change.constraint) ? undefined : 'it does not exist';
  }
}

function enumConflict(found: EnumShape | undefined, change: EnumChange): string | undefined {
  if (change.op === 'createEnum') return found && 'it exists already';
  if (found === undefined) return 'it does not exist';
  return found.labels.join('\0') === change.from.join('\0') ? undefined : 'another migration has changed it';
}
