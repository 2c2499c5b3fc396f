// ON DUPLICATE KEY UPDATE answers to any unique key, where a conflict must count only on its target. So rows are
// inserted unless they are duplicates, and for each duplicate the stored row is then sought by the target.
import { type SQL, sql } from 'drizzle-orm';
import { DatabaseError } from '../../../errors.js';
import type { Executor, Rows } from '../../executor.js';
import { list, name, render } from '../../render.js';
import { UnnamedDuplicateError } from '../../violations.js';
import { bindCells, columnOf, setSql } from '../../write-clauses.js';
import type { Cells, Insert, OnConflict, RowsPlan, TableColumn } from '../../writes.js';
import { printed } from '../forms/forms.js';
import { grammar } from '../grammar/index.js';
import { OTHER_CONFLICT } from '../session/translate-error.js';
import { failIf } from '../syntax/guards.js';
import { flat, returningSql } from './insert.js';
import { NewRows } from './new-rows.js';
import { outputsOf, picker, planLookup } from './sent-rows.js';
import { planInsertUnlessDuplicate } from './skip-duplicates.js';
import { counted, inChunks, isMariadb, send, together } from './statements.js';
import { planRowUpdate } from './update-rows.js';

/** What became of a row: the values that a new one returns, or the key of the stored one that it met. */
type Outcome = { readonly created: unknown[] } | { readonly created?: undefined; readonly storedKey: Cells };

function planOutcomes(
  insert: Insert,
  { target, where, nullsNotDistinct }: OnConflict,
  newRows: NewRows,
): (executor: Executor, rows: readonly Cells[]) => Promise<Outcome[]> {
  const { table } = insert;
  const insertUnlessDuplicate = planInsertUnlessDuplicate(insert, newRows);
  const outputs = identityOf(insert, target).map((column) => printed(columnOf(table, column), column));
  const find = target.length > 0 && planLookup({ table, by: target, outputs, where, nullsNotDistinct });
  const targetOf = picker(newRows.columns, target);
  return async (executor, rows) => {
    const created = await insertUnlessDuplicate(executor, rows);
    const duplicates = rows.filter((_, at) => !created[at]);
    const stored = find && duplicates.length > 0 ? await find(executor, duplicates.map(targetOf)) : [];
    const outcomes: Outcome[] = [];
    let next = 0;
    for (const [at, row] of rows.entries()) {
      const storedKey = created[at] ? undefined : find ? (stored[next++] as Cells | undefined) : [];
      // A row that conflicts on another key goes as a plain INSERT, whose error names that key.
      const plainly = async (): Promise<unknown[]> =>
        (await newRows.returned(executor, [row], await send(executor, newRows.valuesSql(1), row)))[0] ?? [];
      outcomes.push(storedKey ? { storedKey } : { created: created[at] ?? (await plainly()) });
    }
    return outcomes;
  };
}

/** The columns that name a stored row. */
function identityOf({ table }: Insert, target: readonly TableColumn[]): readonly TableColumn[] {
  return table.key.length > 0 ? table.key : target;
}

export function planSkippingInsert(insert: Insert, onConflict: OnConflict): RowsPlan {
  const newRows = new NewRows(insert);
  const outcomesOf = planOutcomes(insert, onConflict, newRows);
  return async (executor, rows) =>
    inChunks(executor, await newRows.complete(executor, rows), (chunk) =>
      together(executor, async () =>
        counted((await outcomesOf(executor, chunk)).flatMap(({ created }) => (created ? [created] : []))),
      ),
    );
}

/**
 * A plain INSERT that fails leaves a shared lock on the stored row, and two transactions that then want to update
 * it deadlock. One that skips takes the exclusive lock at once, but does not tell which key the row broke.
 */
export function planLockingInsert(insert: Insert): RowsPlan {
  const skipping = planSkippingInsert(insert, { target: [], where: undefined, update: undefined, set: [] });
  return async (executor, rows, values) => {
    const created = await skipping(executor, rows, values);
    if (created.count === 0) throw new UnnamedDuplicateError();
    return created;
  };
}

export function planUpsert(insert: Insert, onConflict: OnConflict): RowsPlan {
  const newRows = new NewRows(insert);
  const stepwise = planStepwiseUpsert(insert, onConflict, newRows);
  const atOnce = onConflict.where === undefined && planMariadbUpsert(insert, onConflict, newRows);
  return async (executor, rows, values) =>
    inChunks(executor, await newRows.complete(executor, rows), async (chunk) => {
      // In a transaction, a statement that gives up would doom it.
      const done =
        atOnce && !executor.inTransaction() && (await isMariadb(executor))
          ? await atOnce(executor, chunk, values)
          : undefined;
      return done ?? together(executor, () => stepwise(executor, chunk, values));
    });
}

function planStepwiseUpsert(insert: Insert, onConflict: OnConflict, newRows: NewRows): RowsPlan {
  const { table, returning } = insert;
  const { target, update: columns = [], set } = onConflict;
  const matched = identityOf(insert, target);
  const outcomesOf = planOutcomes(insert, onConflict, newRows);
  const update =
    columns.length + set.length > 0 &&
    planRowUpdate({ table, matched, columns, many: true, set, returning: [] });
  const read = planLookup({ table, by: matched, outputs: outputsOf(table, returning) });
  const taken = picker(newRows.columns, columns);
  const newKey = picker([...matched, ...columns], matched);
  return async (executor, rows, values) => {
    const outcomes = await outcomesOf(executor, rows);
    const changes = outcomes.flatMap((outcome, at) =>
      outcome.created ? [] : [[...outcome.storedKey, ...taken(rows[at] as Cells)]],
    );
    if (update && changes.length > 0) await update(executor, changes, values);
    const updated = changes.length > 0 ? await read(executor, changes.map(newKey)) : [];
    let next = 0;
    return counted(outcomes.map(({ created }) => created ?? updated[next++] ?? []));
  };
}

/** One statement, which gives up, and gives undefined, if a row meets a stored one by another key. */
function planMariadbUpsert(
  insert: Insert,
  { target, update = [], set, nullsNotDistinct }: OnConflict,
  newRows: NewRows,
): (...call: Parameters<RowsPlan>) => Promise<Rows | undefined> {
  const { table } = insert;
  const given = ({ sqlName }: TableColumn): SQL => sql`values(${name(sqlName)})`;
  const equals = sql.raw(nullsNotDistinct ? '<=>' : '=');
  const isTarget = list(
    target.map((column) => sql`${columnOf(table, column)} ${equals} ${given(column)}`),
    ' and ',
  );
  const column = target[0] as TableColumn;
  const guard = {
    column,
    value: failIf(sql`(${isTarget}) is not true`, 'otherConflict', columnOf(table, column)),
  };
  const taken = update.map((one) => ({ column: one, value: given(one) }));
  const tail = render(sql` on duplicate key update ${setSql([guard, ...set, ...taken])}`, grammar);
  const returning = returningSql(insert);
  return (executor, rows, values) => {
    const params = flat(rows).concat(bindCells(tail, [], values));
    return send(executor, newRows.valuesSql(rows.length) + tail.sql + returning, params).catch(
      (error: unknown) => {
        if (error instanceof DatabaseError && error.code === OTHER_CONFLICT) return undefined;
        throw error;
      },
    );
  };
}
