import { type SQL, sql } from 'drizzle-orm';
import { list, render, tableName } from '../../render.js';
import { bindCells, cell, columnNames, conflictAction } from '../../write-clauses.js';
import type { Insert, RowsPlan } from '../../writes.js';
import { grammar } from '../grammar/index.js';
import { planCopy } from './copy.js';
import { returningSql } from './returning.js';
import { columnArrays, unnestSql } from './unnest.js';

export function planInsert(insert: Insert): RowsPlan {
  const statement = render(insertSql(insert), grammar);
  const { columns, many } = insert;
  const copy = planCopy(insert);
  const send: RowsPlan = (executor, rows, values) => {
    const cells = columns.length === 0 ? [rows.length] : many ? columnArrays(rows) : (rows[0] ?? []);
    return executor.query(statement.sql, bindCells(statement, cells, values));
  };
  if (!copy) return send;
  return (executor, rows, values) =>
    copy(executor, rows)?.then((copied) => copied ?? send(executor, rows, values)) ??
    send(executor, rows, values);
}

function insertSql(insert: Insert): SQL {
  const { table, columns, many } = insert;
  const tail = sql`${conflictSql(insert)}${returningSql(insert.returning)}`;
  const into = sql`insert into ${tableName(table)}`;
  if (columns.length === 0) return sql`${into} select from generate_series(1, ${cell(0)}::integer)${tail}`;
  const refusesIds = columns.some(({ field }) => field.options.identity === 'always');
  const head = sql`${into} (${columnNames(columns)})${sql.raw(refusesIds ? ' overriding system value' : '')}`;
  if (!many) return sql`${head} values (${list(columns.map((_, at) => cell(at)))})${tail}`;
  const { from, values } = unnestSql(table, columns);
  return sql`${head} select ${list(values)} from ${from}${tail}`;
}

function conflictSql({ table, onConflict }: Insert): SQL {
  if (!onConflict) return sql.empty();
  const { target, where } = onConflict;
  const partial = where === undefined ? sql.empty() : sql.raw(` where (${where}\n)`);
  const on = target.length > 0 ? sql` on conflict (${columnNames(target)})${partial}` : sql` on conflict`;
  return sql`${on} ${conflictAction(table, onConflict)}`;
}
