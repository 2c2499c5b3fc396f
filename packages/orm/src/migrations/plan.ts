import type { Change, TableChange } from '../dialect/change.js';
import { expressionsOf, mentions } from '../dialect/mentions.js';
import {
  type Constraint,
  isForeignKey,
  isUniqueKey,
  keyOf,
  nameOf,
  type SchemaShape,
  sameColumns,
  type TableName,
  type Tables,
} from '../dialect/table-shape.js';
import { applyChange } from './apply-change.js';
import { diffEnums, diffTables } from './diff.js';
import { dropStaleGenerated } from './generated-columns.js';
import { planRenames } from './renames.js';

/** The changes that turn one schema into another, in an order in which a database accepts them. */
export function planChanges(before: SchemaShape, after: SchemaShape, renames: readonly string[]): Change[] {
  const renaming = planRenames(before.tables, after.tables, renames);
  const renamed = renaming.reduce(applyChange, before);
  const clearing = dropStaleGenerated(renamed.tables, after.tables);
  const { tables } = clearing.reduce(applyChange, renamed);
  const found = diffTables(tables, after.tables);
  const rest = [
    ...diffEnums(before.enums, after.enums),
    ...found,
    ...clearTheWay(tables, after.tables, found),
  ];
  return [...renaming, ...clearing, ...rest.sort((one, other) => phaseOf(one) - phaseOf(other))];
}

/** Data is dropped last, which leaves the author a place to copy it from the old to the new. */
const PHASES: readonly Change['op'][] = [
  'dropConstraint',
  'createEnum',
  'alterEnum',
  'alterColumn',
  'addColumn',
  'createTable',
  'addConstraint',
  'dropColumn',
  'dropTable',
];

/**
 * A foreign key needs the key that it refers to: it goes before other constraints, and comes after them. A
 * generated column comes after those that it may be computed from.
 */
function phaseOf(change: Change): number {
  const phase = PHASES.indexOf(change.op);
  if (change.op === 'addColumn' && change.column.generated !== undefined) return phase + 0.5;
  if (!('constraint' in change) || !isForeignKey(change.constraint)) return phase;
  return change.op === 'dropConstraint' ? phase - 0.5 : phase + 0.5;
}

/** Takes away the unchanged constraints that would block a change, and puts back those that stay. */
function clearTheWay(before: Tables, after: Tables, found: readonly TableChange[]): TableChange[] {
  const byTable = new Map<string, TableChange[]>();
  for (const change of found)
    byTable.set(keyOf(change.table), [...(byTable.get(keyOf(change.table)) ?? []), change]);
  const on = (table: TableName): TableChange[] => byTable.get(keyOf(table)) ?? [];
  const disturbed = (table: TableName): string[] =>
    on(table).flatMap((change) => {
      if (change.op === 'dropColumn') return [change.column];
      return change.op === 'alterColumn' && change.from.type !== change.to.type ? [change.to.name] : [];
    });
  const dropped = (table: TableName): Constraint[] =>
    on(table).flatMap((change) => (change.op === 'dropConstraint' ? [change.constraint] : []));
  const blocks = (table: TableName, constraint: Constraint): boolean => {
    if (!isForeignKey(constraint)) {
      // A database keeps an expression with the casts of the old type, so it is built again from its text.
      return disturbed(table).some((column) =>
        expressionsOf(constraint).some((sql) => mentions(sql, column)),
      );
    }
    const { columns, target, targetColumns } = constraint;
    return (
      disturbed(table).some((column) => columns.includes(column)) ||
      disturbed(target).some((column) => targetColumns.includes(column)) ||
      dropped(target).some((key) => isUniqueKey(key) && sameColumns(key.columns, targetColumns))
    );
  };
  const remaining = new Set(after.map(keyOf));
  const namesInUse = new Set(after.flatMap(({ constraints }) => constraints.map(({ name }) => name)));
  return before.flatMap((shape) => {
    const table = nameOf(shape);
    return shape.constraints.flatMap((constraint): TableChange[] => {
      const drop: TableChange = { op: 'dropConstraint', table, constraint };
      if (!remaining.has(keyOf(table)))
        return isForeignKey(constraint) || namesInUse.has(constraint.name) ? [drop] : [];
      if (dropped(table).includes(constraint) || !blocks(table, constraint)) return [];
      return [drop, { op: 'addConstraint', table, constraint }];
    });
  });
}
