import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand, Spelling } from '../../expressions.js';
import { isNumberKind } from '../../kinds.js';
import { list } from '../../render.js';
import { dateOperations, local } from './dates.js';
import { as, exact, instant, json, text } from './types.js';

function call(name: string, form = (operand: Operand): SQL => operand.sql): Spelling {
  return (operands) => sql`${sql.raw(name)}(${list(operands.map(form))})`;
}

function infix(operator: string): Spelling {
  return ([left, right]) => sql`(${left.sql} ${sql.raw(operator)} ${right.sql})`;
}

/** Postgres would round an integer as a float. */
function toInteger(name: string): Spelling {
  return ([value]) =>
    value.kind === 'whole' || value.kind === 'bigInteger' ? value.sql : sql`${sql.raw(name)}(${value.sql})`;
}

/** The one item of that type, or NULL. A strict path does not look inside arrays. */
function ofJsonType(value: Operand, type: string): SQL {
  return sql`jsonb_path_query_first(${json(value)}, ${sql.raw(`'strict $ ? (@.type() == "${type}")'`)})`;
}

/** What a search looks in. An index on the same SQL serves it. */
export function searchDocument(value: SQL, language: string): SQL {
  return sql`to_tsvector(${sql.raw(`'${language}'`)}, ${value})`;
}

function searchQuery(value: Operand, language: string): SQL {
  return sql`websearch_to_tsquery(${sql.raw(`'${language}'`)}, ${value.sql})`;
}

const cast: Spelling = ([value], { result }) => {
  const [from, to] = [value.kind, result.kind];
  if (from === 'dateTime' && to === 'text')
    return sql`to_char(${local(value)}, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
  if (from === 'dateTime') return to === 'dateTime' ? instant(value) : as(local(value), result);
  if (from === 'date' && to === 'dateTime') return sql`(${value.sql}::timestamp at time zone 'UTC')`;
  if (from === 'boolean' && isNumberKind(to)) return as(sql`${value.sql}::integer`, result);
  if (from === 'float' && isNumberKind(to) && to !== 'float') return as(exact(value), result);
  return as(from === 'text' ? text(value) : value.sql, result);
};

export const operations: Expressions['operations'] = {
  orElse: call('coalesce'),
  nullIf: call('nullif'),
  atLeast: call('greatest'),
  atMost: call('least'),
  cast,

  add: infix('+'),
  sub: infix('-'),
  mul: infix('*'),
  div: infix('/'),
  mod: ([left, right], { result }) =>
    result.kind === 'float'
      ? as(sql`mod(${exact(left)}, ${exact(right)})`, result)
      : sql`mod(${left.sql}, ${right.sql})`,
  abs: call('abs'),
  round: ([value], { result, setting }) => as(sql`round(${exact(value)}, ${sql.raw(setting)})`, result),
  floor: toInteger('floor'),
  ceil: toInteger('ceil'),

  lower: call('lower', text),
  upper: call('upper', text),
  trim: call('btrim', text),
  length: call('char_length', text),
  slice([value, start, end], { setting }) {
    const head = end ? sql`left(${text(value)}, ${end.sql}::integer)` : text(value);
    const skipped =
      setting === 'forward'
        ? start.sql
        : sql`case when ${start.sql} < 0 then char_length(${text(value)}) + ${start.sql} else ${start.sql} end`;
    return sql`substr(${head}, ${skipped}::integer + 1)`;
  },
  replace: call('replace', text),
  concat: call('concat', text),
  includes: ([value, part]) => sql`(strpos(${text(value)}, ${text(part)}) > 0)`,
  startsWith: call('starts_with', text),
  endsWith: call('starts_with', (value) => sql`reverse(${text(value)})`),
  search: ([value, search], { setting }) =>
    sql`(${searchDocument(text(value), setting)} @@ ${searchQuery(search, setting)})`,
  // By way of text, or the `real` would gain digits that mean nothing.
  relevance: ([value, search], { setting }) =>
    sql`ts_rank(${searchDocument(text(value), setting)}, ${searchQuery(search, setting)})::text::float8`,

  ...dateOperations,

  at([value, ...keys], { setting }) {
    const steps = keys.map((key, at) =>
      setting[at] === 'd' ? sql` #> array[${key.sql}]` : sql` -> ${key.sql}`,
    );
    return sql`(${json(value)}${list(steps, '')})`;
  },
  jsonValue: ([value]) => sql`nullif(${json(value)}, 'null')`,
  jsonNumber: ([value]) => sql`${ofJsonType(value, 'number')}::numeric`,
  jsonText: ([value]) => sql`(${ofJsonType(value, 'string')} #>> '{}')`,
  jsonBoolean: ([value]) => sql`${ofJsonType(value, 'boolean')}::boolean`,
  // `?` can use an index, but by itself it also finds a string in an array.
  hasKey: ([value, key]) => sql`(${json(value)} ? ${key.sql} and jsonb_typeof(${json(value)}) = 'object')`,
};
