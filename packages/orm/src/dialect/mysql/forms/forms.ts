// The forms that a value takes on its way in, on its way out, and when it is compared.
import { type SQL, sql } from 'drizzle-orm';
import type { TypedSql } from '../../grammar.js';
import type { ValueType } from '../../values.js';
import { late, type Mark } from '../late/late-sql.js';
import { failIf } from '../syntax/guards.js';
import { EXACT_COLLATION, either } from '../syntax/variants.js';
import { isSingle, TOO_LARGE } from '../values/codecs.js';
import { isDecimal, native, numeric } from './decimals.js';

const TOO_LARGE_SQL = sql.raw(TOO_LARGE);

export function holdsBytes({ field }: ValueType): boolean {
  if (field?.valueKind === 'custom') return /binary|blob/i.test(field.source.options.sqlType ?? '');
  return field?.valueKind === 'binary';
}

/** As text, a 64-bit integer or a decimal would be compared as a float. */
export function parameter(slot: SQL, type: ValueType): SQL {
  if (holdsBytes(type)) return sql`unhex(${slot})`;
  if (isDecimal(type)) return native(late(slot, 'decimal'));
  if (isSingle(type.field)) return sql`cast(${slot} as float)`;
  // MySQL would read the parameter 24:00:00 as 00:00:00.
  if (type.field?.valueKind === 'time') return sql`cast(concat(${slot}) as time(6))`;
  return type.field?.valueKind === 'bigInteger' ? sql`cast(${slot} as signed)` : slot;
}

/** The same for each item of a list. */
export function listMark(type: ValueType): Mark {
  if (holdsBytes(type)) return 'list bytes';
  if (isDecimal(type)) return 'list decimal';
  if (isSingle(type.field)) return 'list float';
  if (type.field?.valueKind === 'time') return 'list time';
  return type.field?.valueKind === 'bigInteger' ? 'list signed' : 'list plain';
}

export function selectable(value: SQL, type: ValueType): SQL {
  return type.codec.arrives === 'cast' || type.codec.arrives === 'printed' ? printed(value, type) : value;
}

export function printed(value: SQL, type: ValueType): SQL {
  if (holdsBytes(type)) return unlessNull(value, sql`hex(${value})`);
  return type.field?.valueKind === 'boolean' ? sql`concat(${value} <> 0)` : sql`concat(${value})`;
}

/** A function whose result would outgrow a packet gives NULL, with only a warning. */
export function unlessNull(value: SQL, built: SQL, forNull = sql.raw('null')): SQL {
  return sql`if(${value} is null, ${forNull}, coalesce(${built}, ${TOO_LARGE_SQL}))`;
}

/** Joins the texts of a group as a JSON array. */
export function jsonList(items: SQL): SQL {
  return sql`coalesce(concat('[', coalesce(group_concat(${items}), ''), ']'), ${TOO_LARGE_SQL})`;
}

/** Text that equals only itself, whatever the collation of its column. */
export function exactText(text: SQL): SQL {
  return sql`(convert(${text} using utf8mb4) collate ${sql.raw(EXACT_COLLATION)})`;
}

/** To MariaDB, JSON of 32 levels is invalid, and its functions give NULL for it. */
export function readableJson({ sql: value, origin }: TypedSql): SQL {
  if (origin !== 'column') return value;
  return failIf(sql`${sql.raw(either({ mysql: 'false and' }))} json_valid(${value}) = 0`, 'deepJson', value);
}

/** MySQL names the type in a collation that it will not compare with the session's. */
export function jsonType(json: SQL): SQL {
  return exactText(sql`json_type(${json})`);
}

export function comparable(value: TypedSql): SQL {
  if (isDecimal(value)) return numeric(value);
  if (!isLooseJson(value)) return value.sql;
  // Nothing may stand between `cast` and its bracket.
  const open = either({ mysql: 'cast(', mariadb: 'json_normalize(' });
  return exactText(sql`${sql.raw(open)} ${readableJson(value)} ${sql.raw(either({ mysql: 'as json' }))})`);
}

/** Whether equal values may differ as text. An array is always written alike, unless its column is the server's `json`. */
export function isLooseJson({ field }: ValueType): boolean {
  return (
    field?.valueKind === 'json' ||
    (field?.valueKind === 'array' && field.source.options.sqlType !== undefined)
  );
}

/** The form in which `<` is right too. JSON sorts as on Postgres: null, text, numbers, booleans, arrays, objects. */
export function ordered(value: TypedSql): SQL {
  const { sql: json, field } = value;
  // By itself an `enum` would sort by position, while it is compared as text.
  if (/^\s*enum\b/i.test(field?.source.options.sqlType ?? '')) return sql`concat(${json})`;
  if (field?.valueKind !== 'json') return comparable(value);
  const text = exactText(sql`json_unquote(${json})`);
  // Lifted above zero and padded, so that its digits sort as text.
  const number = sql`lpad(cast(greatest(-4e33, least(4e33, ${text} + 0e0)) as decimal(65, 30)) + ${sql.raw(`5${'0'.repeat(33)}`)}, 65, '0')`;
  const size = sql`lpad(json_length(${json}), 10, '0')`;
  const start = sql`case ${jsonType(json)} when 'NULL' then '0' when 'STRING' then concat('1', ${text}, '\\0') when 'BOOLEAN' then '3' when 'ARRAY' then concat('4', ${size}) when 'OBJECT' then concat('5', ${size}) else concat('2', ${number}) end`;
  return sql`concat(${start}, ${comparable(value)})`;
}
