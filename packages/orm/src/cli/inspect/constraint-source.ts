import { type Constraint, type Index, partsOf } from '../../dialect/table-shape.js';
import { fieldsOf, type ModelLayout } from './layout.js';
import { call, sqlLiteral, stringLiteral } from './source.js';

/** An entry of `constraints`. Keys have none. `at` is its place in the table, for a check that has no name. */
export function constraintSource(model: ModelLayout, constraint: Constraint, at: number): string | undefined {
  const name = constraint.name || undefined;
  const include =
    'include' in constraint && constraint.include ? fieldsOf(model, constraint.include) : undefined;
  switch (constraint.kind) {
    case 'check':
      return call('check', [name ?? `${model.table.name}_check_${at}`, constraint.sql].map(stringLiteral), {
        validated: constraint.notValid && false,
      });
    case 'unique':
      return call('unique', fieldsOf(model, constraint.columns).map(stringLiteral), {
        name,
        nullsNotDistinct: constraint.nullsNotDistinct || undefined,
        include,
        deferrable: constraint.deferrable === 'deferred' || constraint.deferrable,
      });
    case 'index': {
      const { unique, using, where, nullsNotDistinct, storage } = constraint;
      return call('index', partSources(model, constraint), {
        name,
        unique: unique || undefined,
        using,
        where,
        include,
        nullsNotDistinct,
        storage,
      });
    }
    default:
      return undefined;
  }
}

function partSources(model: ModelLayout, index: Index): string[] {
  const seen = new Set<string>();
  return partsOf(index).map((part) => {
    if ('sql' in part) return sqlLiteral(part.sql);
    // An index may hold a column twice, and `index` takes a field once.
    if (seen.has(part.column))
      return sqlLiteral(`"${part.column.replaceAll('"', '""')}"${part.descending ? ' DESC' : ''}`);
    seen.add(part.column);
    return stringLiteral(`${part.descending ? '-' : ''}${model.fields.get(part.column)}`);
  });
}
