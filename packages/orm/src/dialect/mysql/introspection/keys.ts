// Reads a table's keys back into the constraints that `schema/layout.ts` would make them of.
import {
  arePlainColumns,
  type Constraint,
  type ForeignKey,
  type IndexPart,
  type KeyAction,
} from '../../table-shape.js';
import { hiddenName, type KeyNote, NOTE_MARK } from '../schema/layout.js';
import { groupedBy, type KeyRow, type ReferenceRow } from './catalog.js';

export function readForeignKeys(rows: readonly ReferenceRow[]): ForeignKey[] {
  return [...groupedBy(rows, ({ name }) => name)].map(([name, parts]) => {
    const [{ targetSchema, target, onDelete, onUpdate }] = parts;
    const updating = onUpdate.toLowerCase() as KeyAction;
    return {
      kind: 'foreignKey',
      name,
      columns: parts.map(({ column }) => column),
      target: { schema: targetSchema ?? undefined, name: target },
      targetColumns: parts.map(({ targetColumn }) => targetColumn),
      onDelete: onDelete.toLowerCase() as KeyAction,
      onUpdate: updating === 'no action' ? undefined : updating,
    };
  });
}

export function readKeys(
  rows: readonly KeyRow[],
  foreignKeys: readonly ForeignKey[],
): { constraints: Constraint[]; notes: string[] } {
  const keys = groupedBy(rows, ({ name }) => name);
  const constraints: Constraint[] = [];
  const notes: string[] = [];
  for (const [name, own] of keys) {
    const [{ nonUnique, method, comment }] = own;
    const isUnique = Number(nonUnique) === 0;
    const hidden = hiddenName(name);
    const visible = (own[0].column === hidden ? (keys.get(hidden) ?? []) : own).filter(
      ({ column }) => column !== hidden,
    );
    const columns = visible.map(({ column }) => column as string);
    const servesForeignKey = foreignKeys.some(
      (key) => key.name === name && key.columns.join() === columns.join(),
    );
    if (name.startsWith('#') || (servesForeignKey && !isUnique)) continue;
    const note: KeyNote = comment.startsWith(NOTE_MARK) ? JSON.parse(comment.slice(NOTE_MARK.length)) : {};
    const isUniquePrefix = isUnique && name !== 'PRIMARY' && own.some(({ prefix }) => prefix !== null);
    if (/FULLTEXT|SPATIAL/.test(method) || isUniquePrefix || own.some(({ column }) => column === null)) {
      notes.push(`Not mapped: index ${name}`);
    } else if (name === 'PRIMARY') constraints.unshift({ kind: 'primaryKey', name: '', columns });
    else constraints.push(keyOf({ name, isUnique, note }, visible));
  }
  return { constraints, notes };
}

function keyOf(
  { name, isUnique, note }: { readonly name: string; readonly isUnique: boolean; readonly note: KeyNote },
  rows: readonly KeyRow[],
): Constraint {
  const columns = rows.map(({ column }) => column as string);
  const remaining = rows.map(
    ({ column, order }): IndexPart => ({ column: column as string, descending: order === 'D' || undefined }),
  );
  const parts =
    note.parts?.map((sql) => (sql === null ? (remaining.shift() as IndexPart) : { sql })) ?? remaining;
  const isPlain = arePlainColumns(parts);
  const { where, nullsNotDistinct } = note;
  if (isUnique && isPlain && !note.isIndex)
    return { kind: 'unique', name, columns, nullsNotDistinct: nullsNotDistinct === true };
  return {
    kind: 'index',
    name,
    columns,
    unique: isUnique,
    parts: isPlain ? undefined : parts,
    where,
    nullsNotDistinct,
  };
}
