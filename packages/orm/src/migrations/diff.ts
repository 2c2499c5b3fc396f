import type { EnumChange, TableChange } from '../dialect/change.js';
import {
  type Constraint,
  columnDefinition,
  constraintDefinition,
  type EnumShape,
  isForeignKey,
  keyOf,
  nameOf,
  sameTable,
  type TableShape,
  type Tables,
} from '../dialect/table-shape.js';

/** What differs between two sets of tables, table by table. A thing with another name is another thing. */
export function diffTables(before: Tables, after: Tables): TableChange[] {
  const known = new Set(before.map(keyOf));
  const wanted = new Map(after.map((table) => [keyOf(table), table]));
  return [
    ...after.filter((table) => !known.has(keyOf(table))).flatMap(creationOf),
    ...before.flatMap((table): TableChange[] => {
      const next = wanted.get(keyOf(table));
      if (next === undefined) return [{ op: 'dropTable', table: nameOf(table) }];
      return [...diffColumns(table, next), ...diffConstraints(table, next)];
    }),
  ];
}

export function diffEnums(before: readonly EnumShape[], after: readonly EnumShape[]): EnumChange[] {
  return after.flatMap((shape): EnumChange[] => {
    const from = before.find((one) => sameTable(one, shape))?.labels;
    if (from === undefined) return [{ op: 'createEnum', enum: shape }];
    return from.join('\0') === shape.labels.join('\0') ? [] : [{ op: 'alterEnum', enum: shape, from }];
  });
}

/** Foreign keys are changes of their own, so that new tables may refer to each other. */
function creationOf(shape: TableShape): TableChange[] {
  const table = nameOf(shape);
  return [
    {
      op: 'createTable',
      table: { ...shape, constraints: shape.constraints.filter((one) => !isForeignKey(one)) },
    },
    ...shape.constraints
      .filter(isForeignKey)
      .map((constraint): TableChange => ({ op: 'addConstraint', table, constraint })),
  ];
}

function diffColumns(before: TableShape, after: TableShape): TableChange[] {
  const table = nameOf(after);
  const added = after.columns.filter(({ name }) => !before.columns.some((column) => column.name === name));
  return [
    ...before.columns.flatMap((from): TableChange[] => {
      const to = after.columns.find(({ name }) => name === from.name);
      if (to === undefined) return [{ op: 'dropColumn', table, column: from.name }];
      return columnDefinition(from) === columnDefinition(to) ? [] : [{ op: 'alterColumn', table, from, to }];
    }),
    ...added.map((column): TableChange => ({ op: 'addColumn', table, column })),
  ];
}

/** A constraint that changed is dropped, and added again. */
function diffConstraints(before: TableShape, after: TableShape): TableChange[] {
  const table = nameOf(after);
  const onlyIn = (one: TableShape, other: TableShape): Constraint[] =>
    one.constraints.filter((constraint) =>
      other.constraints.every(
        (twin) =>
          twin.name !== constraint.name || constraintDefinition(twin) !== constraintDefinition(constraint),
      ),
    );
  return [
    ...onlyIn(before, after).map((constraint): TableChange => ({ op: 'dropConstraint', table, constraint })),
    ...onlyIn(after, before).map((constraint): TableChange => ({ op: 'addConstraint', table, constraint })),
  ];
}
