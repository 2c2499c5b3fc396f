import { type Change, describeChange } from '../dialect/change.js';
import { keepsEveryValue } from '../dialect/postgres/schema/type-changes.js';
import { labelOf, sameTable, type TableShape } from '../dialect/table-shape.js';
import { MigrationError } from '../errors.js';
import { applyChange } from './apply-change.js';

/** Whether a change may lose stored values. */
export function losesData(change: Change): boolean {
  if (change.op === 'alterColumn') return !keepsEveryValue(change.from.type, change.to.type);
  return change.op === 'dropTable' || change.op === 'dropColumn';
}

/** Throws if a change may lose data, naming the renames that the author may have meant. */
export function refuseLosses(changes: readonly Change[], before: readonly TableShape[]): void {
  // A loss names its table as the renames leave it.
  const tables = changes.filter(({ op }) => op.startsWith('rename')).reduce(applyChange, before);
  const losses = changes.filter(losesData);
  const lines = losses.map((change) => {
    const renames = likelyRenames(change, changes, tables).map((value) => `--rename ${shellWord(value)}`);
    const hint = renames.length > 0 ? ` (if it was renamed: ${renames.slice(0, 3).join(' or ')})` : '';
    return `\n  - ${describeChange(change)}${hint}`;
  });
  if (lines.length === 0) return;
  const advice = losses.every(({ op }) => op === 'alterColumn')
    ? 'Pass --allow-drop, and review how the file converts the values.'
    : 'Keep the data with --rename table.old=new (old=new for a table), or accept the loss with --allow-drop.';
  throw new MigrationError(
    `These changes can lose data, so nothing was written:${lines.join('')}\n${advice}`,
  );
}

/** The most alike come first: columns of the same type, and tables that share the most columns. */
function likelyRenames(loss: Change, changes: readonly Change[], before: readonly TableShape[]): string[] {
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
