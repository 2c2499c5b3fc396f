import { type SQL, sql } from 'drizzle-orm';
import type { Grammar, TypedSql } from '../dialect/grammar.js';
import { list } from '../dialect/render.js';
import type { Bound, Ordering } from '../query/query.js';
import { typedParam } from './env.js';
import { isNeverNull } from './ordering.js';

/** One item of an order, with its value in the last row seen. Both are in a form that can be compared. */
interface SortKey {
  readonly ordering: Ordering;
  readonly value: SQL;
  /** Undefined for NULL. */
  readonly last: SQL | undefined;
}

/** The rows that come after a given one in an order, such as `("year", "id") > ($1, $2)`. */
export function afterSql(
  grammar: Grammar,
  order: readonly Ordering[],
  values: readonly TypedSql[],
  last: readonly (Bound | null)[],
): SQL {
  const keys = order.map((ordering, at): SortKey => {
    const [value, bound] = [values[at] as TypedSql, last[at]];
    const seen = bound ? grammar.comparable(typedParam(grammar, bound, value)) : undefined;
    return { ordering, value: grammar.comparable(value), last: seen };
  });
  const first = keys[0] as SortKey;
  const { descending } = first.ordering;
  // A row comparison knows only one direction and no NULLs.
  const isPlain = (key: SortKey): unknown =>
    key.ordering.descending === descending && isNeverNull(key.ordering) && key.last;
  if (grammar.indexesRowComparisons && keys.every(isPlain)) {
    const [row, lastRow] = [list(keys.map((key) => key.value)), list(keys.map((key) => key.last as SQL))];
    return sql`(${row}) ${sql.raw(descending ? '<' : '>')} (${lastRow})`;
  }
  const later = keys.reduceRight((onTie: SQL, key) => {
    const tie = key.last ? sql`${key.value} = ${key.last}` : sql`${key.value} is null`;
    return sql`(${beyond(key)} or (${tie} and ${onTie}))`;
  }, sql.raw('false'));
  if (!first.last || !(first.ordering.nullsFirst || isNeverNull(first.ordering))) return later;
  // Implied by the rest, but it lets an index start at the cursor.
  return sql`(${first.value} ${sql.raw(descending ? '<=' : '>=')} ${first.last} and ${later})`;
}

function beyond({ ordering, value, last }: SortKey): SQL {
  if (!last) return ordering.nullsFirst ? sql`${value} is not null` : sql.raw('false');
  const further = sql`${value} ${sql.raw(ordering.descending ? '<' : '>')} ${last}`;
  return ordering.nullsFirst || isNeverNull(ordering) ? further : sql`${further} or ${value} is null`;
}
