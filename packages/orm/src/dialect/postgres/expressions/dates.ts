import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand } from '../../expressions.js';
import { instant } from './types.js';

const UTC = sql.raw("'UTC'");
const FIELDS: Readonly<Record<string, string>> = { isoYear: 'isoyear', weekday: 'isodow' };

/** What the clocks of a zone show at an instant. A date or a time stays as it is. */
export function local(value: Operand, zone?: Operand): SQL {
  return value.kind === 'dateTime' ? sql`(${instant(value)} at time zone ${zone?.sql ?? UTC})` : value.sql;
}

export const dateOperations = {
  trunc([value, zone], { setting }) {
    const unit = sql.raw(`'${setting}'`);
    if (value.kind === 'date') return sql`date_trunc(${unit}, ${value.sql}::timestamp)::date`;
    if (value.kind === 'time') return sql`date_trunc(${unit}, ${value.sql}::interval)::time`;
    return sql`date_trunc(${unit}, ${instant(value)}, ${zone?.sql ?? UTC})`;
  },
  part([value, zone], { setting }) {
    const part = sql`extract(${sql.raw(FIELDS[setting] ?? setting)} from ${local(value, zone)})`;
    return setting === 'second' ? sql`floor(${part})::bigint` : sql`${part}::bigint`;
  },
  dateOf: ([value, zone]) => sql`${local(value, zone)}::date`,
  timeOf: ([value, zone]) => sql`${local(value, zone)}::time`,
  addCalendar([value, months, days, zone]) {
    const moved = sql`(${local(value, zone)} + make_interval(months => ${months.sql}::integer, days => ${days.sql}::integer))`;
    return value.kind === 'date' ? sql`${moved}::date` : sql`(${moved} at time zone ${zone?.sql ?? UTC})`;
  },
  addSeconds: ([value, seconds]) => sql`(${instant(value)} + ${seconds.sql} * interval '1 second')`,
} satisfies Partial<Expressions['operations']>;
