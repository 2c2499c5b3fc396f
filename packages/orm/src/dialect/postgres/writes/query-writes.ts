import { type SQL, sql } from 'drizzle-orm';
import { clause, list, render, tableName } from '../../render.js';
import { bindCells, keyOf, setSql } from '../../write-clauses.js';
import type { PickedRows, QueryPlan, QueryUpdate } from '../../writes.js';
import { grammar } from '../grammar/index.js';
import { returningSql } from './returning.js';

export function planUpdate({ rows, set, returning }: QueryUpdate): QueryPlan {
  const { before, where } = targetSql(rows);
  return planOf(
    sql`${before}update ${tableName(rows.table)} set ${setSql(set)}${where}${returningSql(returning)}`,
  );
}

export function planDelete(rows: PickedRows): QueryPlan {
  const { before, where } = targetSql(rows);
  return planOf(sql`${before}delete from ${tableName(rows.table)}${where}`);
}

function targetSql(rows: PickedRows): { before: SQL; where: SQL } {
  if (rows.where) return { before: sql.empty(), where: clause('where', rows.where, ' and ') };
  // The lock has Postgres check the condition again on a row that another writer has just changed, and
  // MATERIALIZED keeps it from running a limited subquery more than once.
  const key = keyOf(rows.table);
  return {
    before: sql`with "#" as materialized (${rows.select(key)}) `,
    where: sql` where (${list(key)}) in (select * from "#")`,
  };
}

function planOf(write: SQL): QueryPlan {
  const statement = render(write, grammar);
  return (executor, values) => executor.query(statement.sql, bindCells(statement, [], values));
}
