import type { TableChange } from '../dialect/change.js';
import { dependsOn, mentions } from '../dialect/mentions.js';
import {
  type ColumnShape,
  type Constraint,
  isForeignKey,
  keyOf,
  nameOf,
  type TableName,
  type TableShape,
  type Tables,
} from '../dialect/table-shape.js';

/**
 * A generated column cannot take a new expression, and keeps the columns that it reads from changing their type.
 * So it is dropped first, with the constraints on it, and the rest of the plan adds what the models still have.
 */
export function dropStaleGenerated(before: Tables, after: Tables): TableChange[] {
  const wanted = new Map(after.map((table) => [keyOf(table), table]));
  const stale = new Map(before.map((table) => [keyOf(table), staleColumns(table, wanted.get(keyOf(table)))]));
  const staleIn = (table: TableName): ColumnShape[] => stale.get(keyOf(table)) ?? [];
  const isInTheWay = (table: TableName, constraint: Constraint): boolean =>
    staleIn(table).some(({ name }) => dependsOn(constraint, name)) ||
    (isForeignKey(constraint) &&
      staleIn(constraint.target).some(({ name }) => constraint.targetColumns.includes(name)));
  const constraints = before.flatMap((table) =>
    table.constraints
      .filter((constraint) => isInTheWay(table, constraint))
      .map((constraint) => ({ op: 'dropConstraint' as const, table: nameOf(table), constraint })),
  );
  return [
    ...constraints.filter(({ constraint }) => isForeignKey(constraint)),
    ...constraints.filter(({ constraint }) => !isForeignKey(constraint)),
    ...before.flatMap((table) =>
      staleIn(table).map(
        ({ name, generated }): TableChange => ({
          op: 'dropColumn',
          table: nameOf(table),
          column: name,
          generated: generated === undefined ? undefined : true,
        }),
      ),
    ),
  ];
}

function staleColumns(before: TableShape, after: TableShape | undefined): ColumnShape[] {
  if (after === undefined) return [];
  const successor = ({ name }: ColumnShape): ColumnShape | undefined =>
    after.columns.find((column) => column.name === name);
  const retyped = (column: ColumnShape): boolean =>
    successor(column)?.type !== column.type || successor(column)?.collation !== column.collation;
  return before.columns.filter((column) => {
    const next = successor(column);
    if (next === undefined) return column.generated !== undefined;
    // One that stops being generated keeps its values.
    if (next.generated === undefined) return false;
    if (next.generated !== column.generated || next.virtual !== column.virtual || retyped(column))
      return true;
    return before.columns.some((source) => retyped(source) && mentions(column.generated, source.name));
  });
}
