import { type SQL, sql } from 'drizzle-orm';
import { clause, list, render, tableName } from '../../render.js';
import { keyOf } from '../../write-clauses.js';
import type { Cells, PickedRows, QueryPlan, QueryUpdate, SetClause } from '../../writes.js';
import { printed } from '../forms/forms.js';
import { grammar, NO_LIMIT } from '../grammar/index.js';
import { refusal } from '../syntax/refusals.js';
import { mentions } from '../syntax/tokens.js';
import { outputsOf, picker, planLookup } from './sent-rows.js';
import { counted, sender, together } from './statements.js';
import { planTreeDelete } from './tree-delete.js';
import { assignments, planRowUpdate } from './update-rows.js';

export function planUpdate(update: QueryUpdate): QueryPlan {
  if (update.returning.length > 0) return planUpdateAndRead(update);
  const { rows, set } = update;
  const table = tableName(rows.table);
  if (isDirect(rows, set)) {
    return planOf(sql`update ${table} set ${assignments(rows.table, set)}${whereSql(rows)}`);
  }
  const values = set.map(({ column }, at) => ({ column, value: sql.raw(`"#"."#value${at}"`) }));
  const computed = set.map(({ value }, at) => sql`${value} as ${sql.raw(`"#value${at}"`)}`);
  return planOf(sql`update ${table} ${joinPicked(rows, computed)} set ${assignments(rows.table, values)}`);
}

export function planDelete(rows: PickedRows, { byKey }: { readonly byKey: boolean }): QueryPlan {
  const tree = byKey ? undefined : planTreeDelete(rows);
  if (tree) return tree;
  const table = tableName(rows.table);
  if (isDirect(rows, [])) return planOf(sql`delete from ${table}${whereSql(rows)}`);
  return planOf(sql`delete ${table} from ${table} ${joinPicked(rows, [])}`);
}

function planOf(statement: SQL): QueryPlan {
  const send = sender(statement);
  return (executor, values) => send(executor, [], values);
}

function whereSql({ where = [] }: PickedRows): SQL {
  return clause('where', where, ' and ');
}

/**
 * Whether the plain statement is right. MySQL refuses a subquery on the table that is written, and MariaDB runs any
 * subquery once for each row. An assignment would see the values that those before it have set.
 */
function isDirect({ where, table }: PickedRows, set: readonly SetClause[]): boolean {
  if (where && table.key.length === 0) return true;
  const textOf = (part: SQL): string => render(part, grammar).sql;
  const values = set.map(({ value }) => textOf(value));
  if (!where || [...where.map(textOf), ...values].some((text) => /\bselect\b/i.test(text))) return false;
  return set.every(({ column }, at) => !values.slice(at + 1).some((text) => mentions(text, column.sqlName)));
}

/** Joins the picked rows, locked and set aside with these values. The limit keeps the server from merging them back. */
function joinPicked(rows: PickedRows, values: readonly SQL[]): SQL {
  const key = keyOf(rows.table);
  const names = key.map((_, at) => sql.raw(`"#key${at}"`));
  const picked = rows.select([...key.map((part, at) => sql`${part} as ${names[at]}`), ...values]);
  const on = key.map((part, at) => sql`${part} = "#".${names[at]}`);
  return sql`join (select * from (${picked}) "#picked" limit ${NO_LIMIT}) "#" on ${list(on, ' and ')}`;
}

/** There is no UPDATE … RETURNING. So it selects each row's key and new values, stores these, and reads the rows back. */
function planUpdateAndRead({ rows, set, returning }: QueryUpdate): QueryPlan {
  const { table } = rows;
  if (table.key.length === 0) throw refusal('readBackWithoutKey');
  const columns = set.map(({ column }) => column);
  const keys = keyOf(table).map((part, at) => printed(part, table.key[at] as (typeof columns)[number]));
  const select = sender(rows.select([...keys, ...set.map(({ column, value }) => printed(value, column))]));
  const plan = ({ many }: { many: boolean }): ReturnType<typeof planRowUpdate> =>
    planRowUpdate({ table, matched: table.key, columns, many, set: [], returning: [] });
  const [storeOne, storeMany] = [plan({ many: false }), plan({ many: true })];
  const read = planLookup({ table, by: table.key, outputs: outputsOf(table, returning) });
  const newKey = picker([...table.key, ...columns], table.key);
  return (executor, values) =>
    together(executor, async () => {
      const picked = (await select(executor, [], values)) as Cells[];
      // A row that is linked twice is picked twice.
      const distinct = [
        ...new Map(picked.map((row) => [JSON.stringify(row.slice(0, keys.length)), row])).values(),
      ];
      if (distinct.length === 0) return counted([]);
      await (distinct.length === 1 ? storeOne : storeMany)(executor, distinct, []);
      return counted((await read(executor, distinct.map(newKey))).filter((row) => row !== undefined));
    });
}
