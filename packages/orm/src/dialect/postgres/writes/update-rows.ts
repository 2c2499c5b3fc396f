import { type SQL, sql } from 'drizzle-orm';
import type { Rows } from '../../executor.js';
import { clause, list, render, tableName } from '../../render.js';
import { bindCells, cell, columnOf, setSql } from '../../write-clauses.js';
import type { RowsPlan, RowUpdate } from '../../writes.js';
import { grammar } from '../grammar/index.js';
import { returningSql } from './returning.js';
import { columnArrays, POSITION, unnestSql } from './unnest.js';

export function planRowUpdate(update: RowUpdate): RowsPlan {
  const { many } = update;
  // A join gives its rows in any order.
  const numbered = many && update.returning.length > 0;
  const statement = render(rowUpdateSql(update, { numbered }), grammar);
  return (executor, rows, values) => {
    const cells = many ? columnArrays(rows) : (rows[0] ?? []);
    const sent = executor.query(statement.sql, bindCells(statement, cells, values));
    return numbered ? sent.then(inOrderSent) : sent;
  };
}

function rowUpdateSql(update: RowUpdate, { numbered }: { numbered: boolean }): SQL {
  const { table, matched, columns } = update;
  const sent = [...matched, ...columns];
  const rows = update.many ? unnestSql(table, sent, { numbered }) : undefined;
  const values = rows?.values ?? sent.map((_, at) => cell(at));
  const own = columns.map((column, at) => ({ column, value: values[matched.length + at] as SQL }));
  const where = matched.map((column, at) => sql`${columnOf(table, column)} = ${values[at]}`);
  const from = clause('from', rows ? [rows.from] : []);
  const returning = returningSql(update.returning, ...(numbered ? [POSITION] : []));
  return sql`update ${tableName(table)} set ${setSql([...own, ...update.set])}${from} where ${list(where, ' and ')}${returning}`;
}

function inOrderSent(rows: Rows): Rows {
  rows.sort((a, b) => Number(a.at(-1)) - Number(b.at(-1)));
  for (const row of rows) row.pop();
  return rows;
}
