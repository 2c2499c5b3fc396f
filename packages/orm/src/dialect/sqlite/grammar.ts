import { type SQL, sql } from 'drizzle-orm';
import { COMPARISONS, type Grammar, type NestedList, type TypedSql, type ValueOperator } from '../grammar.js';
import { clause, list, name } from '../render.js';
import type { ValueType } from '../values.js';
import { comparable, convert, forJson, itemOrder, parameter } from './expressions/forms.js';
import { call } from './functions/index.js';
import { isReal, storageOf, traitsOf } from './values/storage.js';

const OPERATORS = { ...COMPARISONS, ne: 'is not' } as const;

export const grammar: Grammar = {
  placeholders: '?',
  indexesRowComparisons: true,
  // SQLite takes HAVING without GROUP BY only where there is an aggregate.
  oneGroup: sql` having 1`,

  parameter,
  selectable: (value, type) =>
    type.codec.arrives === 'cast' || type.codec.arrives === 'printed' ? forJson(value, type) : value,
  printed: (value, type) => (type.field ? sql`cast(${forJson(value, type)} as text)` : call('tagged', value)),

  comparable,
  distinctKeys(values) {
    const keys = values.map((value) => comparable(value));
    return keys.every((key, at) => key === values[at]?.sql) ? [] : keys;
  },
  compare,
  matchText(operator, left, right) {
    if (operator === 'regex') return call('matches', left.sql, right);
    if (operator === 'like') return sql`${left.sql} glob ${right}`;
    return sql`${lowered(left)} ${sql.raw(operator === 'iexact' ? '=' : 'glob')} ${call('lower', right)}`;
  },
  inList(value, items) {
    const item: TypedSql = { ...value, sql: listItem(value), origin: 'parameter' };
    const form = isOneText(value)
      ? (side: TypedSql): SQL => side.sql
      : (side: TypedSql): SQL => comparable(side);
    return sql`${form(value)} in (select ${form(item)} from json_each(${items}))`;
  },

  assigned: convert,
  onOuterRow(fragment, row) {
    const columns = row.columns.map((column) => sql`${row.name}.${name(column)} as ${name(column)}`);
    return sql`(select ${fragment} from (select ${list(columns)}) ${name(row.table)})`;
  },
  nestedList,

  sortKey: (value, { descending, nulls }) =>
    sql`${comparable(value)}${sql.raw(`${descending ? ' desc' : ''}${nulls ? ` nulls ${nulls}` : ''}`)}`,
  slice: (limit, offset) =>
    offset ? sql` limit ${limit ?? sql.raw('-1')} offset ${offset}` : clause('limit', limit ? [limit] : []),
  // A transaction holds the whole database from its start.
  lock: () => sql.empty(),
  subquery: (rows) => rows,

  explain: (statement) => `explain query plan ${statement}`,
};

/** The value of a row of `json_each`, for a list that `Values.list` made. */
function listItem(type: ValueType): SQL {
  const item = sql.raw('value');
  if (!type.field) return call('untagged', item);
  return isReal(type) ? call('real', item) : parameter(item, type);
}

/** Whether a column of decimals has one text for each number, so that its index can find a value. */
function isOneText(value: TypedSql): boolean {
  const { storage, scale } = traitsOf(value);
  const isOurs = value.origin === 'column' && value.field?.source.options.sqlType === undefined;
  return isOurs && storage === 'textDecimal' && scale !== undefined;
}

function compare(operator: ValueOperator, left: TypedSql, right: TypedSql): SQL {
  if (operator === 'contains' || operator === 'overlap') {
    const isJson = operator === 'contains' && storageOf(left) !== 'array';
    return isJson
      ? call('json_contains', left.sql, right.sql)
      : call(`array_${operator}`, left.sql, right.sql, itemOrder(left));
  }
  const sign = sql.raw(OPERATORS[operator]);
  const isParameter = right.origin === 'parameter' && right.codec === left.codec;
  if (isParameter && operator === 'exact' && isOneText(left)) return sql`${left.sql} = ${right.sql}`;
  const compared = sql`${comparable(left, right)} ${sign} ${comparable(right, left)}`;
  if (!isParameter || operator === 'ne' || storageOf(left) !== 'looseInstant') return compared;
  // In any form, the text starts with a day that is at most one from the instant's. That much can use an index.
  const notBefore = operator.startsWith('lt') ? [] : [sql`${left.sql} >= date(${right.sql}, '-1 day')`];
  const notAfter = operator.startsWith('gt')
    ? []
    : [sql`${left.sql} < ifnull(date(${right.sql}, '+2 days'), 'z')`];
  return sql`(${list([...notBefore, ...notAfter, compared], ' and ')})`;
}

/** Most text is ASCII, which SQLite lowers many times faster by itself. */
function lowered({ sql: text, origin }: TypedSql): SQL {
  if (origin !== 'column') return call('lower', text);
  return sql`iif(length(${text}) = octet_length(${text}), lower(${text}), ${call('lower', text)})`;
}

function nestedList({ values, lists, order, rows }: NestedList): SQL {
  const own = sql`json_array(${list(values.map((value) => forJson(value.sql, value)))})`;
  // Without `json`, the result of a subquery would go in as a string.
  const child = sql`json_array(${list([own, ...lists.map((inner) => sql`json(${inner})`)])})`;
  return sql`(select json_group_array(${child}${clause('order by', order)}) ${rows})`;
}
