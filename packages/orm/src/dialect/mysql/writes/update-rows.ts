import { type SQL, sql } from 'drizzle-orm';
import { list, tableName } from '../../render.js';
import { cell, columnOf } from '../../write-clauses.js';
import type { RowsPlan, RowUpdate, SetClause, Table } from '../../writes.js';
import { parameter } from '../forms/forms.js';
import { asJson, byIndex, matching, outputsOf, picker, planLookup, sentRows, storable } from './sent-rows.js';
import { counted, inChunks, sender, together } from './statements.js';

export function planRowUpdate(update: RowUpdate): RowsPlan {
  const { table, matched, columns, many, returning } = update;
  const send = sender(many ? joinedSql(update) : singleSql(update));
  const write: RowsPlan = many
    ? (executor, rows, values) => inChunks(executor, rows, (chunk) => send(executor, [asJson(chunk)], values))
    : (executor, rows, values) => send(executor, rows[0] ?? [], values);
  if (returning.length === 0) return write;

  const sent = [...matched, ...columns];
  const findMatched = planLookup({ table, by: matched, outputs: [] });
  const read = planLookup({ table, by: table.key, outputs: outputsOf(table, returning) });
  const newKey = picker(sent, table.key);
  return (executor, rows, values) =>
    together(executor, async () => {
      // Afterwards, nothing would tell a row that was updated from one that did not match.
      const found = many
        ? await findMatched(
            executor,
            rows.map((row) => row.slice(0, matched.length)),
          )
        : undefined;
      const { count } = await write(executor, rows, values);
      const stored = rows.filter((_, at) => (found ? found[at] : count > 0));
      return counted((await read(executor, stored.map(newKey))).filter((row) => row !== undefined));
    });
}

/** Each assignment sees those before it. So what reads the stored row comes first, and the sent values last. */
export function assignments(table: Table, set: readonly SetClause[]): SQL {
  return list(set.map(({ column, value }) => sql`${columnOf(table, column)} = ${value}`));
}

function ownValues({ matched, columns, set }: RowUpdate, cells: readonly SQL[]): SetClause[] {
  return [
    ...set,
    ...columns.map((column, at) => ({ column, value: storable(cells[matched.length + at] as SQL, column) })),
  ];
}

function singleSql(update: RowUpdate): SQL {
  const { table, matched, columns } = update;
  const cells = [...matched, ...columns].map((_, at) => cell(at));
  const where = matched.map((column, at) => sql`${columnOf(table, column)} = ${parameter(cell(at), column)}`);
  return sql`update ${tableName(table)} set ${assignments(table, ownValues(update, cells))} where ${list(where, ' and ')}`;
}

function joinedSql(update: RowUpdate): SQL {
  const { table, matched, columns } = update;
  const { from, texts } = sentRows([...matched, ...columns]);
  // The table comes first, since errors take its name from there.
  return sql`update ${byIndex(table)} ${tableName(table)} join ${from} on ${matching(table, matched, texts)} set ${assignments(table, ownValues(update, texts))}`;
}
