import { type SQL, sql } from 'drizzle-orm';
import type { Direction, Grammar, NestedList, TypedSql } from '../../grammar.js';
import { clause, list, quoteName } from '../../render.js';
import { isDecimal, numeric } from '../forms/decimals.js';
import { comparable, exactText, jsonList, ordered, parameter, printed, selectable } from '../forms/forms.js';
import { failIf } from '../syntax/guards.js';
import { refusal } from '../syntax/refusals.js';
import { either, NO_SKIP_LOCKED_JOIN } from '../syntax/variants.js';
import { TOO_LARGE } from '../values/codecs.js';
import { compare, inList, matchText } from './compare.js';
import { onOuterRow } from './outer-row.js';

/** A limit that takes every row. */
export const NO_LIMIT: SQL = sql.raw('18446744073709551615');

/** The characters that fit `max_sort_length`, as our sessions set it. */
const SORTED_CHARACTERS = 16_000;

const COLLATED_KINDS = ['string', 'text', 'uuid', 'json', 'array', 'custom'];

const WAITING = { wait: '', keepKey: '', skipLocked: ' skip locked', noWait: ' nowait' } as const;

export const grammar: Grammar = {
  placeholders: '?',
  indexesRowComparisons: false,
  oneGroup: sql` having count(*) >= 0`,

  parameter,
  selectable,
  printed,

  comparable: (value, other) => (other ? comparable(value) : ordered(value)),
  compare,
  matchText,
  inList,

  assigned: (value) => (isDecimal(value) ? numeric(value) : value.sql),
  onOuterRow,
  nestedList,

  sortKey,
  slice: (limit, offset) =>
    offset ? sql` limit ${limit ?? NO_LIMIT} offset ${offset}` : clause('limit', limit ? [limit] : []),
  lock(lock, { table, joins }) {
    // MariaDB locks the joined rows too, and would take one that it skips for one that is missing.
    const own = either({
      mysql: `of ${quoteName(table)}`,
      mariadb: lock === 'skipLocked' ? NO_SKIP_LOCKED_JOIN : '',
    });
    return sql.raw(` for update${joins ? ` ${own}` : ''}${WAITING[lock]}`);
  },
  subquery: (rows, { alias }) => sql`select * from (${rows}) ${alias}`,

  explain: (statement, { analyze }) =>
    analyze
      ? `${either({ mysql: 'explain analyze', mariadb: 'analyze format=json' })} ${statement}`
      : `explain ${either({ mysql: 'format=tree', mariadb: 'format=json' })} ${statement}`,
};

/** JSON_ARRAYAGG keeps no order on MySQL. */
function nestedList({ values, lists, order, rows }: NestedList): SQL {
  const own = exactText(sql`json_array(${list(values.map(nestedValue))})`);
  const child = sql`concat('[', ${list([own, ...lists], ", ',', ")}, ']')`;
  return sql`(select ${jsonList(sql`coalesce(${child}, ${sql.raw(TOO_LARGE)})${clause('order by', order)}`)} ${rows})`;
}

/** The server would refuse to put columns of two collations in one array. */
function nestedValue(value: TypedSql): SQL {
  const text = printed(value.sql, value);
  return COLLATED_KINDS.includes(value.field?.valueKind ?? 'custom') ? exactText(text) : text;
}

/** By itself, NULL sorts below every value. */
function sortKey(value: TypedSql, { descending, nulls }: Direction): SQL {
  if (value.field?.valueKind === 'array') throw refusal('arrayOrder');
  const direction = sql.raw(descending ? ' desc' : '');
  const key = sql`${withinSortLength(value)}${direction}`;
  const isUsual = nulls === undefined || (nulls === 'last') === descending;
  return isUsual ? key : sql`${value.sql} is null${direction}, ${key}`;
}

/** No index gives the order of such a column anyway, so the guard costs none. */
function withinSortLength(value: TypedSql): SQL {
  const { field, codec } = value;
  const isText = field?.valueKind === 'text' || field?.valueKind === 'string';
  const { maxLength = Number.POSITIVE_INFINITY, primaryKey, sqlType } = field?.source.options ?? {};
  const isShort =
    maxLength <= SORTED_CHARACTERS ||
    primaryKey ||
    codec.sqlType !== 'longtext' ||
    !/text/i.test(sqlType ?? 'text');
  if (!isText || isShort) return ordered(value);
  const isLong = sql`${sql.raw(either({ mysql: 'false and' }))} char_length(${value.sql}) > ${sql.raw(String(SORTED_CHARACTERS))}`;
  return failIf(isLong, 'longSortKey', value.sql);
}
