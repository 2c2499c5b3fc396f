// Many rows travel as one JSON array, so that the statement is the same for any number of them:
//
//   insert into "book" ("title", "pages") select "#".value ->> 0, "#".value ->> 1 from json_each(?) "#"

import { type SQL, sql } from 'drizzle-orm';
import type { Executor, Rows } from '../executor.js';
import { clause, list, name, render, tableName } from '../render.js';
import { bindCells, cell, columnNames, columnOf, conflictAction, keyOf, setSql } from '../write-clauses.js';
import type {
  Cells,
  Insert,
  PickedRows,
  QueryPlan,
  QueryUpdate,
  RowsPlan,
  RowUpdate,
  Table,
  TableColumn,
  Writes,
} from '../writes.js';
import { call } from './functions/index.js';
import { grammar } from './grammar.js';
import { uniquePart } from './schema/ddl.js';
import { indirectWrites, readingBack } from './triggers.js';
import { isReal } from './values/storage.js';

export const writes: Writes = {
  insert: (insert) => readingBack(insert.table, insert.returning, (returned) => planInsert(insert, returned)),
  updateRows: (update) =>
    readingBack(update.table, update.returning, (returned) => planRowUpdate(update, returned)),
  update: (update) =>
    readingBack(update.rows.table, update.returning, (returned) => planUpdate(update, returned)),
  delete: planDelete,
  indirect: indirectWrites,
  countsInsertedIds: true,
  reserveIds,
};

/** Only a table with AUTOINCREMENT has a counter. Any other numbers a row above those that it holds. */
async function reserveIds(
  executor: Executor,
  { meta }: Table,
  _: TableColumn,
  highest: bigint,
): Promise<void> {
  const counted =
    "select name from main.sqlite_schema where name = ? collate nocase and sql like '%autoincrement%'";
  const table = (await executor.query(counted, [meta.table]))[0]?.[0];
  if (table === undefined) return;
  const raise = `replace into sqlite_sequence (rowid, name, seq)
    select max(rowid), ?, max(ifnull(max(seq), 0), ?) from sqlite_sequence where name = ?`;
  await executor.query(raise, [table, highest, table]);
}

const ROWS = sql`json_each(${cell(0)}) "#"`;

/** A column's value in the one row, or in the current one of `ROWS`. */
function valueSql(column: TableColumn, at: number, { many }: { readonly many: boolean }): SQL {
  if (!many) return grammar.parameter(cell(at), column);
  // `->` gives a number's digits as they were sent.
  return isReal(column)
    ? call('real', sql.raw(`"#".value -> ${at}`))
    : grammar.parameter(sql.raw(`"#".value ->> ${at}`), column);
}

function rowsPlan(write: SQL, { many }: { readonly many: boolean }): RowsPlan {
  const statement = render(write, grammar);
  return (executor, rows, values) =>
    executor.query(
      statement.sql,
      bindCells(statement, many ? [JSON.stringify(rows)] : (rows[0] ?? []), values),
    );
}

function planInsert(insert: Insert, returned: readonly SQL[]): RowsPlan {
  const { table, columns } = insert;
  const tail = sql`${conflictSql(insert)}${clause('returning', returned)}`;
  const into = sql`insert into ${tableName(table)}`;
  // A select must fill some column, and every table has this one. Without a WHERE, `on conflict` would read as a join's `on`.
  if (columns.length === 0)
    return rowsPlan(sql`${into} (_rowid_) select null from ${ROWS} where 1${tail}`, { many: true });
  const values = list(columns.map((column, at) => valueSql(column, at, insert)));
  const rows = insert.many ? sql`select ${values} from ${ROWS} where 1` : sql`values (${values})`;
  return rowsPlan(sql`${into} (${columnNames(columns)}) ${rows}${tail}`, insert);
}

function conflictSql({ table, onConflict }: Insert): SQL {
  if (!onConflict) return sql.empty();
  const { target, where, nullsNotDistinct } = onConflict;
  const parts = target.map(({ sqlName, field, codec }) => {
    const type = field.source.options.sqlType?.toUpperCase() ?? codec.sqlType;
    return uniquePart({ name: sqlName, type, nullable: field.nullable }, { nullsNotDistinct });
  });
  const partial = where === undefined ? '' : ` where (${where}\n)`;
  const on = sql.raw(target.length > 0 ? ` on conflict (${parts.join(', ')})${partial}` : ' on conflict');
  return sql`${on} ${conflictAction(table, onConflict)}`;
}

function planRowUpdate(update: RowUpdate, returned: readonly SQL[]): RowsPlan {
  const { table, matched, columns, many } = update;
  // RETURNING cannot tell which of the rows that were sent it is speaking of.
  if (many && returned.length > 0) return oneByOne(planRowUpdate({ ...update, many: false }, returned));
  const own = columns.map((column, at) => ({ column, value: valueSql(column, matched.length + at, update) }));
  const where = matched.map((column, at) => {
    const [stored, sent] = [columnOf(table, column), valueSql(column, at, update)];
    const { field, codec } = column;
    return many
      ? sql`${stored} = ${sent}`
      : grammar.compare(
          'exact',
          { sql: stored, field, codec, origin: 'column' },
          { sql: sent, field, codec, origin: 'parameter' },
        );
  });
  const from = clause('from', many ? [ROWS] : []);
  return rowsPlan(
    sql`update ${tableName(table)} set ${setSql([...own, ...update.set])}${from} where ${list(where, ' and ')}${clause('returning', returned)}`,
    update,
  );
}

function oneByOne(plan: RowsPlan): RowsPlan {
  return (executor: Executor, rows: readonly Cells[], values) =>
    executor.atomic(async (): Promise<Rows> => {
      const returned: unknown[][] = [];
      for (const row of rows) returned.push(...(await plan(executor, [row], values)));
      return Object.assign(returned, { count: returned.length });
    });
}

function planUpdate({ rows, set }: QueryUpdate, returned: readonly SQL[]): QueryPlan {
  const table = tableName(rows.table);
  const values = set.map(({ value }) => value);
  if (!/\bselect\b/i.test(render(list(values), grammar).sql))
    return queryPlan(
      sql`update ${table} set ${setSql(set)}${whereSql(rows)}${clause('returning', returned)}`,
    );
  // A subquery would see the rows that the statement has already changed, so all values are computed first.
  const key = keyOf(rows.table);
  const computed = rows.select([...values, ...key].map((value, at) => sql`${value} as ${name(`#${at}`)}`));
  const taken = set.map(({ column }, at) => ({ column, value: name(`#${at}`) }));
  const same = key.map((column, at) => sql`${column} = ${name(`#${set.length + at}`)}`);
  return queryPlan(
    sql`update ${table} set ${setSql(taken)} from (${computed}) "#" where ${list(same, ' and ')}${clause('returning', returned)}`,
  );
}

function planDelete(rows: PickedRows): QueryPlan {
  const { columns } = rows.table;
  const from = sql`from ${tableName(rows.table)}${whereSql(rows)}`;
  const remove = queryPlan(sql`delete ${from}`);
  const refersToItself = columns.some(
    ({ field }) => field.isReference && columns.some((own) => own.field === field.source),
  );
  if (!refersToItself) return remove;
  // SQLite does not count a row that its own cascade has reached first.
  const count = queryPlan(sql`select count(*) ${from}`);
  return (executor, values) =>
    executor.atomic(async () => {
      const picked = await count(executor, values);
      return Object.assign(await remove(executor, values), { count: Number(picked[0]?.[0]) });
    });
}

function whereSql(rows: PickedRows): SQL {
  if (rows.where) return clause('where', rows.where, ' and ');
  const key = keyOf(rows.table);
  return sql` where (${list(key)}) in (${rows.select(key)})`;
}

function queryPlan(write: SQL): QueryPlan {
  const statement = render(write, grammar);
  return (executor, values) => executor.query(statement.sql, bindCells(statement, [], values));
}
