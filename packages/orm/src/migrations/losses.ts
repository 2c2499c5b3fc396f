import { type Change, describeChange, type TableChange } from '../dialect/change.js';
import {
  type ForeignKey,
  isForeignKey,
  labelOf,
  sameTable,
  type TableName,
  type TableShape,
} from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';
import type { Draft } from './make.js';

/** How stored values may be lost: they are dropped, converted, or kept while they come to mean other rows. */
type Loss = 'dropped' | 'converted' | 'repointed';

const ADVICE: Readonly<Record<Loss, string>> = {
  dropped:
    'Keep the data with --rename table.old=new (old=new for a table), or accept the loss with --allow-drop.',
  converted: 'Pass --allow-drop, and review how the file converts the values.',
  repointed:
    "A foreign key's stored values would mean other rows. Keep it on its old column with the option 'to', or " +
    'pass --allow-drop and add an UPDATE to the file that carries the values over.',
};

export function lossOf(change: Change, { changes, vendor }: Draft): Loss | undefined {
  switch (change.op) {
    case 'dropTable':
      return 'dropped';
    case 'dropColumn':
      return change.generated ? undefined : 'dropped';
    case 'alterColumn':
      return vendor.keepsEveryValue(change.from.type, change.to.type) ? undefined : 'converted';
    case 'alterEnum':
      return change.from.every((label) => change.enum.labels.includes(label)) ? undefined : 'converted';
    case 'addConstraint':
      return isForeignKey(change.constraint) && repoints(change.table, change.constraint, changes)
        ? 'repointed'
        : undefined;
    default:
      return undefined;
  }
}

/** Whether a new foreign key sends a column elsewhere than the dropped keys on that column did. */
function repoints(table: TableName, key: ForeignKey, changes: readonly Change[]): boolean {
  const dropped = changes.flatMap((change) =>
    change.op === 'dropConstraint' && sameTable(change.table, table) && isForeignKey(change.constraint)
      ? change.constraint
      : [],
  );
  const isSameEnd = (old: ForeignKey, column: string): boolean =>
    sameTable(old.target, key.target) &&
    old.targetColumns[old.columns.indexOf(column)] === key.targetColumns[key.columns.indexOf(column)];
  // A column that several keys share, as a tenant's is, may go elsewhere in each of them.
  return dropped.some((old) => {
    const shared = old.columns.filter((column) => key.columns.includes(column));
    const isReplaced = shared.length === Math.min(old.columns.length, key.columns.length);
    return isReplaced && !isKept(old, table, changes) && shared.some((column) => !isSameEnd(old, column));
  });
}

/** Whether a dropped key is added again with the same ends. */
function isKept(old: ForeignKey, table: TableName, changes: readonly Change[]): boolean {
  const ends = (key: ForeignKey): string => JSON.stringify([key.columns, key.targetColumns]);
  return changes.some(
    (change) =>
      change.op === 'addConstraint' &&
      sameTable(change.table, table) &&
      isForeignKey(change.constraint) &&
      sameTable(change.constraint.target, old.target) &&
      ends(change.constraint) === ends(old),
  );
}

/** Throws if a change may lose data, naming the renames that the author may have meant. */
export function refuseLosses(draft: Draft): void {
  const { changes, before } = draft;
  const losses = changes.filter((change) => lossOf(change, draft));
  if (losses.length === 0) return;
  // A loss names its table as the renames leave it.
  const { tables } = changes.filter(({ op }) => op.startsWith('rename')).reduce(applyChange, before);
  const lines = losses.map((change) => {
    const renames = 'table' in change ? likelyRenames(change, changes, tables) : [];
    const options = renames.slice(0, 3).map((value) => `--rename ${shellWord(value)}`);
    return `\n  - ${describeChange(change)}${options.length > 0 ? ` (if it was renamed: ${options.join(' or ')})` : ''}`;
  });
  const kinds = new Set(losses.flatMap((change) => lossOf(change, draft) ?? []));
  if (kinds.has('dropped')) kinds.delete('converted');
  const advice = [...kinds].map((kind) => ADVICE[kind]).join('\n');
  throw new MigrationError(
    `These changes can lose data, so nothing was written:${lines.join('')}\n${advice}`,
  );
}

/** The most alike come first: columns of the same type, and tables that share the most columns. */
function likelyRenames(
  loss: TableChange,
  changes: readonly Change[],
  before: readonly TableShape[],
): string[] {
  const label = labelOf(loss.table);
  const columns = before.find((table) => sameTable(table, loss.table))?.columns ?? [];
  const candidates = changes.flatMap((change) => {
    if (loss.op === 'dropTable' && change.op === 'createTable') {
      const shared = change.table.columns.filter(({ name }) => columns.some((old) => old.name === name));
      const likeness = shared.length / Math.max(columns.length, change.table.columns.length);
      return [{ value: `${label}=${labelOf(change.table)}`, likeness }];
    }
    if (loss.op === 'dropColumn' && change.op === 'addColumn' && sameTable(change.table, loss.table)) {
      const sameType = columns.some(({ name, type }) => name === loss.column && type === change.column.type);
      return [{ value: `${label}.${loss.column}=${change.column.name}`, likeness: Number(sameType) }];
    }
    return [];
  });
  return candidates.sort((one, other) => other.likeness - one.likeness).map(({ value }) => value);
}

function shellWord(text: string): string {
  return /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
