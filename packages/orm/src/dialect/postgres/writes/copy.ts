// A large insert goes by COPY, which costs the server less than INSERT does. COPY returns nothing, so new keys
// are drawn first:
//
//   select nextval(…) from generate_series(1, 5000)   →   1, 2, …
//   copy "book" ("id", "title") from stdin
//
// The first statement also asks the catalog whether COPY would do just what INSERT does. It is asked each time,
// since a trigger or a grant can come at any moment.

import type { Executor, Rows } from '../../executor.js';
import { quoteName } from '../../render.js';
import type { Cells, Insert } from '../../writes.js';
import { tableSql } from '../schema/ddl.js';
import { arrayText } from '../values/codecs.js';
import { isSentAsText } from './unnest.js';

/** Below this, COPY's two further round trips cost more than it saves. */
const MIN_ROWS = 1000;

/**
 * For table `$1`, the columns `$2` that are sent, those `$3` of them that may override an identity, and the
 * column `$4` that needs `$5` keys: those keys, and whether they are bigints. No row if COPY would differ.
 */
const PREPARE_COPY = `
  select case when key.attnum is not null then
      array_to_string(array(select nextval(sequence) from generate_series(1, $5::integer)), ',') end,
    key.atttypid = 'bigint'::regtype
  from pg_catalog.pg_class t
  left join pg_catalog.pg_attribute key on key.attrelid = t.oid and key.attname = $4::text
  left join lateral (select pg_get_serial_sequence($1::text, key.attname)::regclass offset 0) s (sequence) on true
  where t.oid = to_regclass($1::text) and t.relkind = 'r' and not t.relrowsecurity and not t.relhasrules
    and not exists (select from pg_catalog.pg_trigger where tgrelid = t.oid and not tgisinternal and tgtype & 4 <> 0)
    and cardinality($2::text[]) = (
      select count(*) from pg_catalog.pg_attribute
      where attrelid = t.oid and attname = any($2::text[]) and attgenerated = ''
        and (attidentity <> 'a' or attname = any($3::text[])) and has_column_privilege(t.oid, attnum, 'insert'))
    and not exists (
      select from pg_catalog.pg_attrdef
      where adrelid = t.oid and adnum <> key.attnum and pg_get_expr(adbin, adrelid) ~ '(next|curr|last)val[(]')
    and ($4::text is null or (
      has_column_privilege(t.oid, key.attnum, 'insert') and has_column_privilege(t.oid, key.attnum, 'select')
      and has_sequence_privilege(sequence, 'usage')
      and key.atttypid in ('smallint'::regtype, 'integer'::regtype, 'bigint'::regtype)
      and (key.attidentity <> '' or format('nextval(%L::regclass)', sequence) = (
        select pg_get_expr(adbin, adrelid) from pg_catalog.pg_attrdef where adrelid = t.oid and adnum = key.attnum))))`;

const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** Gives what the INSERT would, or undefined if it has written nothing and the INSERT must run. */
type CopyPlan = (executor: Executor, rows: readonly Cells[]) => Promise<Rows | undefined> | undefined;

/** Undefined for an insert that COPY can never stand in for. */
export function planCopy({ table, columns, many, onConflict, returning }: Insert): CopyPlan | undefined {
  const [key, ...alsoReturned] = returning;
  const returnsOnlyNewKey = alsoReturned.length === 0 && (!key || (key.isSerial && !columns.includes(key)));
  if (!many || onConflict || !returnsOnlyNewKey || columns.length === 0 || columns.some(isSentAsText))
    return undefined;
  const name = tableSql({ schema: table.meta.schema, name: table.meta.table });
  const sent = columns.map(({ sqlName }) => sqlName);
  const overriding = columns
    .filter(({ field }) => field.options.identity === 'always')
    .map(({ sqlName }) => sqlName);
  const described = [name, arrayText(sent), arrayText(overriding), key?.sqlName ?? null];
  const sql = `copy ${name} (${(key ? [key.sqlName, ...sent] : sent).map(quoteName).join(', ')}) from stdin`;

  async function copy(executor: Executor, rows: readonly Cells[]): Promise<Rows | undefined> {
    const [prepared] = await executor.query(PREPARE_COPY, [...described, rows.length]);
    if (!prepared) return undefined;
    const [drawn, areBigints] = prepared;
    const keys = typeof drawn === 'string' ? drawn.split(',') : [];
    const { count } = await executor.query(sql, [copyText(keys, rows)]);
    return Object.assign(
      keys.map((text) => [areBigints ? text : Number(text)]),
      { count },
    );
  }
  return (executor, rows) => (rows.length >= MIN_ROWS && executor.mayCopy ? copy(executor, rows) : undefined);
}

/** A line for each row, with tabs between its values. */
function copyText(keys: readonly string[], rows: readonly Cells[]): string {
  let text = '';
  for (let at = 0; at < rows.length; at++) {
    let line = keys[at];
    for (const cell of rows[at] as Cells)
      line = line === undefined ? cellText(cell) : `${line}\t${cellText(cell)}`;
    text += `${line}\n`;
  }
  return text;
}

function cellText(cell: Cells[number]): string {
  if (typeof cell !== 'string') return cell === null ? '\\N' : String(cell);
  return SPECIAL.test(cell) ? cell.replace(/[\\\t\n\r]/g, (sign) => ESCAPES[sign] as string) : cell;
}
