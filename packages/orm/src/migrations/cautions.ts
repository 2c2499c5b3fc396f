import type { Change } from '../dialect/change.js';
import { expressionsOf, mentions, withColumnRenamed } from '../dialect/mentions.js';
import { labelOf, sameTable } from '../dialect/table-shape.js';
import { backfillOf, type Draft } from './make.js';

/** What will fail unless the author acts, as sentences. */
export function warningsOf(draft: Draft): string[] {
  return draft.changes.flatMap((change) => [
    ...unfilledColumn(change, draft),
    ...staleExpressions(change, draft),
  ]);
}

/** What may need a change that `make` cannot write, as sentences. */
export function remindersOf(draft: Draft): string[] {
  const routines = draft.changes.some(nameRemovedBy) ? routinesOf(draft) : [];
  const reminders = draft.changes.flatMap((change) => [
    ...unmanagedReaders(change, draft),
    ...staleRoutines(change, routines),
  ]);
  return [...new Set(reminders)];
}

/** A view's column takes the new type of the column that it shows, and its model does not follow by itself. */
function unmanagedReaders(change: Change, { specs }: Draft): string[] {
  if (change.op !== 'alterColumn' || change.from.type === change.to.type) return [];
  const { name, type } = change.from;
  return specs
    .filter(
      ({ managed, columns }) => !managed && columns.some((one) => one.name === name && one.type === type),
    )
    .map(
      ({ model }) => `If ${model} reads ${labelOf(change.table)}.${name}, its field needs the new type too.`,
    );
}

interface Routine {
  readonly place: string;
  /** From its first string on: a function's body, or a trigger's arguments. */
  readonly body: string | undefined;
}

const ROUTINES = ['function', 'procedure', 'trigger'];

function routinesOf({ files, vendor }: Draft): Routine[] {
  return files.flatMap((file) =>
    vendor
      .splitStatements(file.sql)
      .filter(
        ({ words }) => words[0] === 'create' && words.slice(1, 4).some((word) => ROUTINES.includes(word)),
      )
      .map(({ line, sql }) => ({ place: `${file.path}, line ${line}`, body: /['$].*/s.exec(sql)?.[0] })),
  );
}

/** A database keeps the body of a function as text, and so does not rename what is in it. */
function staleRoutines(change: Change, routines: readonly Routine[]): string[] {
  const name = nameRemovedBy(change);
  if (name === undefined) return [];
  const places = routines.filter(({ body }) => mentions(body, name)).map(({ place }) => place);
  if (places.length === 0) return [];
  return [`A function or trigger may still use the name ${name}: see ${places.slice(0, 3).join('; ')}.`];
}

function nameRemovedBy(change: Change): string | undefined {
  if (change.op === 'renameTable' || change.op === 'dropTable') return change.table.name;
  // A generated column is dropped in order to be added again.
  const isGone = change.op === 'renameColumn' || (change.op === 'dropColumn' && !change.generated);
  return isGone ? change.column : undefined;
}

function unfilledColumn(change: Change, { specs }: Draft): string[] {
  if (change.op !== 'addColumn' && !(change.op === 'alterColumn' && change.from.nullable)) return [];
  const column = change.op === 'addColumn' ? change.column : change.to;
  if (
    column.nullable ||
    column.identity ||
    (column.default ?? column.generated ?? backfillOf(change, specs)) !== undefined
  )
    return [];
  return [
    `${labelOf(change.table)}.${column.name} is required and has no constant default. If the table has rows, fill in the file's UPDATE.`,
  ];
}

function staleExpressions(change: Change, { specs }: Draft): string[] {
  if (change.op !== 'renameColumn') return [];
  const spec = specs.find((table) => sameTable(table, change.table));
  if (spec === undefined || spec.columns.some(({ name }) => name === change.column)) return [];
  return [
    ...spec.constraints.flatMap(expressionsOf),
    ...spec.columns.flatMap(({ generated }) => generated ?? []),
  ]
    .filter((sql) => withColumnRenamed(sql, change.column, change.to) !== sql)
    .map(
      (sql) =>
        `${spec.model} still names the column ${change.column} in the SQL "${sql}". Change that, and make the migration again.`,
    );
}
