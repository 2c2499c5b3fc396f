import type { TableChange } from '../dialect/change.js';
import {
  constraintDefinition,
  labelOf,
  nameOf,
  sameTable,
  type TableName,
  type Tables,
} from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';

/**
 * Turns the values of `--rename` into changes, followed by those of the constraints whose names changed.
 * Names may hold dots and equals signs, so a value is matched against the names that exist, not cut up.
 */
export function planRenames(before: Tables, after: Tables, requests: readonly string[]): TableChange[] {
  const changes: TableChange[] = [];
  let tables = before;
  const apply = (change: TableChange): void => {
    tables = applyChange({ tables, enums: [] }, change).tables;
    changes.push(change);
  };
  // A request may have to wait for another: a column's for its table's, and `a=b` for `b=c`.
  const waiting = new Set(requests);
  for (let count = 0; count !== waiting.size; ) {
    count = waiting.size;
    for (const request of waiting) {
      const change = tableRename(request, tables, after) ?? columnRename(request, tables, after, changes);
      if (change === undefined) continue;
      apply(change);
      waiting.delete(request);
    }
  }
  if (waiting.size > 0) {
    throw new MigrationError(
      `--rename ${[...waiting].join(', ')} matches no change of the models. Write old=new for a table or ` +
        'table.old=new for a column, with the names in the database: the old one must be in the migrations ' +
        'so far, and the new one in the models but not in those migrations.',
    );
  }
  constraintRenames(tables, after).forEach(apply);
  return changes;
}

function spellings(table: TableName): string[] {
  return [labelOf(table), table.name, `${table.schema ?? 'public'}.${table.name}`];
}

function tableRename(request: string, tables: Tables, after: Tables): TableChange | undefined {
  const created = after.filter((to) => !tables.some((table) => sameTable(table, to)));
  const matches = tables.flatMap((table) =>
    created
      .filter((to) =>
        spellings(table).some((old) => spellings(to).some((name) => request === `${old}=${name}`)),
      )
      .map((to): TableChange => ({ op: 'renameTable', table: nameOf(table), to: nameOf(to) })),
  );
  return only(request, matches);
}

function columnRename(
  request: string,
  tables: Tables,
  after: Tables,
  earlier: readonly TableChange[],
): TableChange | undefined {
  const matches = tables.flatMap((table) => {
    const formerNames = earlier.flatMap((change) =>
      change.op === 'renameTable' && sameTable(change.to, table) ? [change.table] : [],
    );
    const labels = [table, ...formerNames].flatMap(spellings);
    const added = (after.find((other) => sameTable(other, table))?.columns ?? []).filter(
      ({ name }) => !table.columns.some((column) => column.name === name),
    );
    return table.columns.flatMap(({ name: column }) =>
      added
        .filter(({ name }) => labels.some((label) => request === `${label}.${column}=${name}`))
        .map(({ name }): TableChange => ({ op: 'renameColumn', table: nameOf(table), column, to: name })),
    );
  });
  return only(request, matches);
}

function only(request: string, matches: readonly TableChange[]): TableChange | undefined {
  if (matches.length <= 1) return matches[0];
  throw new MigrationError(
    `--rename ${request} matches tables in several schemas. Name the schema too, as in public.${request}.`,
  );
}

/** A constraint that changed only its name is renamed, not built again, unless that name is still in use. */
function constraintRenames(tables: Tables, after: Tables): TableChange[] {
  const taken = new Set(tables.flatMap(({ constraints }) => constraints.map(({ name }) => name)));
  return tables.flatMap((table) => {
    const wanted = after.find((other) => sameTable(other, table))?.constraints ?? [];
    const definitions = wanted.map(constraintDefinition);
    return table.constraints.flatMap((constraint): TableChange[] => {
      const definition = constraintDefinition(constraint);
      const twins = wanted.filter((_, at) => definitions[at] === definition);
      const to = twins.find(({ name }) => !taken.has(name))?.name;
      if (to === undefined || twins.some(({ name }) => name === constraint.name)) return [];
      taken.add(to);
      return [{ op: 'renameConstraint', table: nameOf(table), constraint, to }];
    });
  });
}
