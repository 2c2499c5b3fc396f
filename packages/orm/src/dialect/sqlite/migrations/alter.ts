// SQLite can rename tables, and add, rename and drop plain columns. Any other change takes a rebuild:
//
//   CREATE TABLE "modelsmith_new_books" (…);
//   INSERT INTO "modelsmith_new_books" ("id", "title") SELECT "id", "title" FROM "books";
//   DROP TABLE "books";
//   ALTER TABLE "modelsmith_new_books" RENAME TO "books";
//
// Neighbouring changes to a table share one. `rebuild.ts` carries over what a file cannot know of.
import type { TableChange } from '../../change.js';
import type { Step } from '../../migrations.js';
import { quoteName } from '../../render.js';
import type { ColumnShape, TableShape } from '../../table-shape.js';
import { columnSql, constraintsSql, createTableSql, indexesOf, isStrict, storedSql } from '../schema/ddl.js';
import { foldName } from '../syntax/sql-text.js';
import { intentSql } from './intent.js';
import { NEW_PREFIX } from './rebuild.js';
import { convertedSql } from './type-changes.js';

/** The changes to one table that are not written yet. */
interface Pending {
  /** Undefined for a new table. */
  readonly before: TableShape | undefined;
  after: TableShape;
  /** By column, what existing rows get. */
  readonly backfills: Map<string, string>;
}

export function migrationSql(steps: readonly Step[]): string[][] {
  const paragraphs: string[][] = [];
  const pending = new Map<string, Pending>();
  const flush = (later: readonly Step[]): void => {
    const all = [...pending.values()];
    const isDropped = ({ after }: Pending): boolean =>
      later.some(({ change }) => change.op === 'dropTable' && change.table.name === after.name);
    // An index's name may pass from one table to another.
    paragraphs.push(
      all.flatMap(({ before, after }) =>
        [...onlyIn(before, after).keys()].map((name) => `DROP INDEX ${quoteName(name)}`),
      ),
    );
    for (const one of all)
      if (!isDropped(one)) paragraphs.push([...tableSql(one), ...onlyIn(one.after, one.before).values()]);
    pending.clear();
  };
  for (const [at, { change, before, after, backfill }] of steps.entries()) {
    if ('enum' in change) continue;
    const direct = directSql(change);
    if (direct) {
      flush(steps.slice(at));
      paragraphs.push(direct);
      continue;
    }
    const isIt = ({ name }: TableShape): boolean => name === change.table.name;
    const shape = after.find(isIt) as TableShape;
    const own = pending.get(shape.name) ?? { before: before.find(isIt), after: shape, backfills: new Map() };
    own.after = shape;
    pending.set(shape.name, own);
    const column =
      change.op === 'addColumn' ? change.column : change.op === 'alterColumn' ? change.to : undefined;
    if (column && backfill !== undefined) own.backfills.set(column.name, backfill);
  }
  flush([]);
  return paragraphs.filter((statements) => statements.length > 0);
}

/** The statements for a change that SQLite can make as it is. */
function directSql(change: TableChange): string[] | undefined {
  const table = quoteName(change.table.name);
  switch (change.op) {
    case 'dropTable':
      return [`DROP TABLE ${table}`];
    case 'dropColumn':
      return [`ALTER TABLE ${table} DROP COLUMN ${quoteName(change.column)}`];
    case 'renameColumn':
      return [`ALTER TABLE ${table} RENAME COLUMN ${quoteName(change.column)} TO ${quoteName(change.to)}`];
    case 'renameTable': {
      const to = quoteName(change.to.name);
      if (foldName(table) !== foldName(to)) return [`ALTER TABLE ${table} RENAME TO ${to}`];
      // Names that differ only in case are one name.
      return [
        `ALTER TABLE ${table} RENAME TO "modelsmith_renamed"`,
        `ALTER TABLE "modelsmith_renamed" RENAME TO ${to}`,
      ];
    }
    default:
      return undefined;
  }
}

/** The indexes of one shape that the other does not have in just that form. */
function onlyIn(one: TableShape | undefined, other: TableShape | undefined): Map<string, string> {
  const others = other && indexesOf(other);
  return new Map([...(one ? indexesOf(one) : [])].filter(([name, sql]) => others?.get(name) !== sql));
}

function tableSql({ before, after, backfills }: Pending): string[] {
  if (!before) return [createTableSql(after)];
  const table = quoteName(after.name);
  const added = after.columns.slice(before.columns.length);
  const outline = (shape: TableShape): string =>
    JSON.stringify([
      shape.columns.slice(0, before.columns.length).map(columnSql),
      constraintsSql(shape).sort(),
      isStrict(shape),
    ]);
  if (
    outline(before) === outline(after) &&
    added.every((column) => canBeAdded(column) && !backfills.has(column.name))
  )
    return added.map((column) => `ALTER TABLE ${table} ADD COLUMN ${columnSql(column)}`);

  return rebuildSql(before, after, backfills);
}

function rebuildSql(old: TableShape, after: TableShape, backfills: Pending['backfills']): string[] {
  const table = quoteName(after.name);
  const formOf = (shape: TableShape, column: ColumnShape): ColumnShape | undefined =>
    shape.columns.find(({ name }) => name === column.name);
  // A column that becomes required, with no value for existing rows, is there beforehand for the author to fill in.
  const unfilled = after.columns.filter(
    (column) => !hasValue(column, backfills) && formOf(old, column)?.nullable !== false,
  );
  const early = unfilled
    .filter((column) => !formOf(old, column))
    .map((column) => ({ ...column, nullable: true }));
  const before = { ...old, columns: [...old.columns, ...early] };
  const hints = unfilled.map(({ name }) => {
    const column = quoteName(name);
    return `${`-- Existing rows need a value first: UPDATE ${table} SET ${column} = ... WHERE ${column} IS NULL;`.replace(/[\r\n]/g, ' ')}\n`;
  });
  const copied = after.columns.flatMap((column) => {
    const value = copiedSql(formOf(before, column), column, backfills.get(column.name));
    return value === undefined ? [] : { name: quoteName(column.name), value };
  });
  const next = quoteName(NEW_PREFIX + after.name);
  return [
    ...early.map((column) => `ALTER TABLE ${table} ADD COLUMN ${columnSql(column)}`),
    `${hints.join('')}-- A rebuild, which keeps the table's rows, indexes, triggers and id counter.\n${createTableSql(after, NEW_PREFIX + after.name)}`,
    `INSERT INTO ${next} (${copied.map(({ name }) => name).join(', ')})\nSELECT ${copied.map(({ value }) => value).join(', ')} FROM ${table}`,
    `DROP TABLE ${table} ${intentSql(before, after)}`,
    `ALTER TABLE ${next} RENAME TO ${table}`,
  ];
}

function hasValue(column: ColumnShape, backfills: Pending['backfills']): boolean {
  const value = column.default ?? column.generated ?? backfills.get(column.name);
  return column.nullable || Boolean(column.identity) || value !== undefined;
}

/** Without a rebuild, existing rows can only get NULL or a constant. */
function canBeAdded(column: ColumnShape): boolean {
  if (column.generated !== undefined) return column.virtual === true;
  return column.default === undefined ? column.nullable : /^(?:[\d.]+|'[^']*')$/.test(column.default);
}

/** What a column gets in a rebuild. Undefined where it is left to its default. */
function copiedSql(
  from: ColumnShape | undefined,
  to: ColumnShape,
  backfill: string | undefined,
): string | undefined {
  if (to.generated !== undefined) return undefined;
  if (!from) return backfill === undefined ? undefined : storedSql(backfill, to);
  const filler = from.nullable && !to.nullable ? (backfill ?? to.default) : undefined;
  const value = convertedSql(from, to);
  return filler === undefined ? value : `coalesce(${value}, ${storedSql(filler, to)})`;
}
