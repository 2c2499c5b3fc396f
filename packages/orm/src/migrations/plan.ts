import type { Change } from '../dialect/change.js';
import {
  type Constraint,
  columnDefinition,
  constraintDefinition,
  isForeignKey,
  isOnly,
  keyOf,
  nameOf,
  sameTable,
  type TableName,
  type Tables,
} from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import { diffTables } from './diff.js';
import { planRenames } from './renames.js';

/** The changes that turn one set of tables into another, in an order in which Postgres accepts them. */
export async function planChanges(
  before: Tables,
  after: Tables,
  renames: readonly string[],
): Promise<Change[]> {
  const renaming = planRenames(before, after, renames);
  const renamed = renaming.reduce(applyChange, before);
  const found = await diffTables(renamed, after);
  const rest = [...found, ...clearTheWay(renamed, after, found)].sort((a, b) => phaseOf(a) - phaseOf(b));
  if (fingerprint(rest.reduce(applyChange, renamed)) !== fingerprint(after)) {
    throw new MigrationError(
      'The changes that drizzle-kit found do not lead to the models, so nothing was written. ' +
        'Install a version of drizzle-kit in the range that Modelsmith asks for.',
    );
  }
  return [...renaming, ...rest];
}

/** Data is dropped last, which leaves the author a place to copy it from the old to the new. */
const PHASES: readonly Change['op'][] = [
  'dropConstraint',
  'alterColumn',
  'addColumn',
  'createTable',
  'addConstraint',
  'dropColumn',
  'dropTable',
];

/** A foreign key needs the key that it refers to: it goes before other constraints, and comes after them. */
function phaseOf(change: Change): number {
  const phase = PHASES.indexOf(change.op);
  if (!('constraint' in change) || !isForeignKey(change.constraint)) return phase;
  return change.op === 'dropConstraint' ? phase - 0.5 : phase + 0.5;
}

/** Takes away the unchanged constraints that would block a change, and puts back those that stay. */
function clearTheWay(before: Tables, after: Tables, found: readonly Change[]): Change[] {
  const on = (table: TableName): Change[] => found.filter((change) => sameTable(change.table, table));
  const disturbed = (table: TableName): string[] =>
    on(table).flatMap((change) => {
      if (change.op === 'dropColumn') return [change.column];
      return change.op === 'alterColumn' && change.from.type !== change.to.type ? [change.to.name] : [];
    });
  const dropped = (table: TableName): Constraint[] =>
    on(table).flatMap((change) => (change.op === 'dropConstraint' ? [change.constraint] : []));
  const blocks = (table: TableName, constraint: Constraint): boolean => {
    if (!isForeignKey(constraint)) return disturbed(table).some((column) => mentions(constraint, column));
    const { columns, target, targetColumn } = constraint;
    return (
      disturbed(table).some((column) => columns.includes(column)) ||
      disturbed(target).includes(targetColumn) ||
      dropped(target).some((key) => isUniqueOn(key, targetColumn))
    );
  };
  const namesInUse = new Set(after.flatMap(({ constraints }) => constraints.map(({ name }) => name)));
  return before.flatMap((shape) => {
    const table = nameOf(shape);
    const stays = after.some((other) => sameTable(other, table));
    return shape.constraints.flatMap((constraint): Change[] => {
      const drop: Change = { op: 'dropConstraint', table, constraint };
      if (!stays) return isForeignKey(constraint) || namesInUse.has(constraint.name) ? [drop] : [];
      if (dropped(table).includes(constraint) || !blocks(table, constraint)) return [];
      return [drop, { op: 'addConstraint', table, constraint }];
    });
  });
}

/** Postgres keeps a condition with the casts of the old type, so it is built again from its text. */
function mentions(constraint: Constraint, column: string): boolean {
  const condition =
    constraint.kind === 'check' ? constraint.sql : constraint.kind === 'index' ? constraint.where : undefined;
  const name = column.replaceAll('"', '""').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return condition !== undefined && new RegExp(`(?<!\\w)${name}(?!\\w)`, 'i').test(condition);
}

function isUniqueOn(constraint: Constraint, column: string): boolean {
  const unique = constraint.kind === 'index' ? constraint.unique : !isForeignKey(constraint);
  return unique && isOnly(constraint.columns, column);
}

function fingerprint(tables: Tables): string {
  const parts = tables.flatMap((table) => [
    ...table.columns.map((column) => [keyOf(table), column.name, columnDefinition(column)]),
    ...table.constraints.map((one) => [keyOf(table), one.name, constraintDefinition(one)]),
  ]);
  return parts.sort().join('\n');
}
