import { type SQL, sql } from 'drizzle-orm';
import { COMPARISONS, type Grammar, type NestedList, type TypedSql } from '../../grammar.js';
import { clause, list, name } from '../../render.js';
import { isNumber, type ValueType } from '../../values.js';

const OPERATORS = { ...COMPARISONS, ne: 'is distinct from', contains: '@>', overlap: '&&' } as const;

const LOCKS = {
  wait: ['update', ''],
  skipLocked: ['update', ' skip locked'],
  noWait: ['update', ' nowait'],
  keepKey: ['no key update', ''],
} as const;

export const grammar: Grammar = {
  placeholders: '$1',
  indexesRowComparisons: true,
  oneGroup: sql` group by ()`,

  // A parameter takes the type of what it meets.
  parameter: (slot) => slot,
  selectable(value, { codec: { arrives } }) {
    if (arrives === 'printed') return printed(value);
    return arrives === 'cast' ? sql`${value}::text` : value;
  },
  printed,

  comparable,
  compare(operator, left, right) {
    const type = sql.raw(right.origin === 'parameter' && takesAnyNumber(left) ? '::numeric' : '');
    return sql`${comparable(left, right)} ${sql.raw(OPERATORS[operator])} ${comparable(right, left)}${type}`;
  },
  matchText(operator, left, right) {
    // The casts let a UUID or an enum be searched. On text they cost nothing.
    const text = sql`${left.sql}::text`;
    if (operator === 'iexact') return sql`lower(${text}) = lower(${right}::text)`;
    return sql`${text} ${sql.raw(operator === 'regex' ? '~' : operator)} ${right}`;
  },
  inList: (value, items) =>
    sql`${comparable(value, value)} = any(${items}${sql.raw(takesAnyNumber(value) ? '::numeric[]' : '')})`,
  assigned: (value) => value.sql,
  onOuterRow: (fragment, row) => sql`(select ${fragment} from (select ${row.name}.*) ${name(row.table)})`,
  nestedList,

  sortKey(value, { descending, nulls }) {
    const isUsual = nulls === undefined || (nulls === 'first') === descending;
    return sql`${value.sql}${sql.raw(`${descending ? ' desc' : ''}${isUsual ? '' : ` nulls ${nulls}`}`)}`;
  },
  slice: (limit, offset) =>
    sql`${clause('limit', limit ? [limit] : [])}${clause('offset', offset ? [offset] : [])}`,
  lock(lock, { table }) {
    const [strength, waiting] = LOCKS[lock];
    return sql` for ${sql.raw(strength)} of ${name(table)}${sql.raw(waiting)}`;
  },
  // Run a second time, a limited subquery would skip the rows that it has locked, and take more.
  subquery: (rows, { locked, alias }) =>
    locked ? sql`with ${alias} as materialized (${rows}) select * from ${alias}` : rows,

  explain: (statement, { analyze }) => `explain ${analyze ? '(analyze, buffers) ' : ''}${statement}`,
};

/** The text that Postgres would send for a value, which a cast to text does not always give. */
function printed(value: SQL): SQL {
  return sql`case when num_nonnulls(${value}) = 1 then concat(${value}) end`;
}

/** The cast lets a column of type json, which has no operators, be compared. */
function comparable({ sql: value, field, origin }: TypedSql, other?: ValueType): SQL {
  return other && field?.valueKind === 'json' && origin !== 'parameter' ? sql`${value}::jsonb` : value;
}

/** A count may be compared with any number, and not only with one of its own type. */
function takesAnyNumber(value: TypedSql): boolean {
  return value.origin !== 'column' && isNumber(value.field);
}

/** Text keeps every value exact, as JSON would not. */
function nestedList({ values, lists, order, rows }: NestedList): SQL {
  const texts = sql`array[${list(values.map((value) => printed(value.sql)))}]`;
  return sql`(select json_agg(json_build_array(${list([texts, ...lists])})${clause('order by', order)}) ${rows})`;
}
