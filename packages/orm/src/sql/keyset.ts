import { type SQL, sql } from 'drizzle-orm';
import { list, param } from '../dialect/render.js';
import type { Bound, Ordering } from '../query/query.js';

/** The rows that come after a given one in an order. */
export function afterSql(
  order: readonly Ordering[],
  values: readonly SQL[],
  last: readonly (Bound | null)[],
): SQL {
  const descending = order[0]?.descending;
  // A row comparison can use an index, but it knows only one direction and no NULLs.
  if (order.every((item, at) => item.descending === descending && isNeverNull(item) && last[at])) {
    const bounds = list(last.map((bound) => param(bound as Bound)));
    return sql`(${list(values)}) ${sql.raw(descending ? '<' : '>')} (${bounds})`;
  }
  const later = order.reduceRight((onTie: SQL, ordering, at) => {
    const value = values[at] as SQL;
    const bound = last[at] ?? null;
    const tie = bound ? sql`${value} = ${param(bound)}` : sql`${value} is null`;
    return sql`(${beyond(ordering, value, bound)} or (${tie} and ${onTie}))`;
  }, sql.raw('false'));
  // Implied by the rest, but it lets an index start at the cursor.
  const [first, bound] = [order[0] as Ordering, last[0]];
  if (!bound || !(first.nullsFirst || isNeverNull(first))) return later;
  return sql`(${values[0]} ${sql.raw(descending ? '<=' : '>=')} ${param(bound)} and ${later})`;
}

function beyond(ordering: Ordering, value: SQL, bound: Bound | null): SQL {
  if (!bound) return ordering.nullsFirst ? sql`${value} is not null` : sql.raw('false');
  const further = sql`${value} ${sql.raw(ordering.descending ? '<' : '>')} ${param(bound)}`;
  return ordering.nullsFirst || isNeverNull(ordering) ? further : sql`${further} or ${value} is null`;
}

function isNeverNull({ term }: Ordering): boolean {
  return term.type === 'column' && term.hops.length === 0 && !term.column.field.nullable;
}
