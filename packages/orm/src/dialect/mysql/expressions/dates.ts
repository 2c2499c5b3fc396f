import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand } from '../../expressions.js';
import { late } from '../late/late-sql.js';
import { failIf } from '../syntax/guards.js';
import { LAST_ZONED_YEAR } from '../values/zones.js';

/** The zone's offset in seconds at a time that is read in UTC (`instants`) or on the zone's `clocks`. */
function offsetAt(time: SQL, zone: Operand, reading: 'instants' | 'clocks'): SQL {
  const seconds = sql`to_seconds(${time}) - to_seconds('1970-01-01')`;
  const passed = sql`interval(${seconds}, ${late(zone.sql, `zone ${reading}`)})`;
  const offset = sql`cast(elt(${passed} + 1, ${late(zone.sql, 'zone offsets')}) as signed)`;
  return failIf(sql`year(${time}) > ${sql.raw(String(LAST_ZONED_YEAR))}`, 'farZonedInstant', offset);
}

/** What the clocks of a zone show at an instant. Without a zone, and for a date or a time, the value itself. */
function local({ sql: value }: Operand, zone: Operand | undefined): SQL {
  return zone ? sql`(${value} + interval ${offsetAt(value, zone, 'instants')} second)` : value;
}

function instant(clocks: SQL, zone: Operand | undefined): SQL {
  return zone ? sql`(${clocks} - interval ${offsetAt(clocks, zone, 'clocks')} second)` : clocks;
}

const FORMATS: Readonly<Record<string, string>> = {
  year: '%Y-01-01',
  month: '%Y-%m-01',
  day: '%Y-%m-%d',
  hour: '%H:00:00',
  minute: '%H:%i:00',
  second: '%H:%i:%s',
};

function startOfDays(value: SQL, unit: string): SQL {
  if (unit === 'week') return sql`(date(${value}) - interval weekday(${value}) day)`;
  if (unit === 'quarter')
    return sql`(${startOfDays(value, 'year')} + interval quarter(${value}) - 1 quarter)`;
  return sql`cast(date_format(${value}, ${sql.raw(`'${FORMATS[unit]}'`)}) as date)`;
}

const PARTS: Readonly<Record<string, (value: SQL) => SQL>> = {
  week: (value) => sql`week(${value}, 3)`,
  isoYear: (value) => sql`(yearweek(${value}, 3) div 100)`,
  weekday: (value) => sql`(weekday(${value}) + 1)`,
};

/** The server gives NULL for a date that has left its range, or a date in the year 0. */
function inRange(moved: SQL, operands: readonly Operand[]): SQL {
  const given = sql.join(
    operands.map((operand) => sql`${operand.sql} is not null`),
    sql.raw(' and '),
  );
  return failIf(sql`${given} and coalesce(year(${moved}), 0) = 0`, 'farInstant', moved);
}

export const dateOperations = {
  trunc([value, zone], { setting }) {
    if (setting === 'milliseconds')
      return sql`(${value.sql} - interval microsecond(${value.sql}) mod 1000 microsecond)`;
    const clocks = local(value, zone);
    if (!['hour', 'minute', 'second'].includes(setting)) {
      const day = startOfDays(clocks, setting);
      return value.kind === 'date' ? day : instant(sql`cast(${day} as datetime(6))`, zone);
    }
    if (value.kind === 'time')
      return sql`cast(time_format(${clocks}, ${sql.raw(`'${FORMATS[setting]}'`)}) as time)`;
    const start = sql`cast(date_format(${clocks}, ${sql.raw(`'%Y-%m-%d ${FORMATS[setting]}'`)}) as datetime(6))`;
    // The instant's own offset, so that an hour which the clocks repeat stays two hours.
    return zone ? sql`(${start} - interval ${offsetAt(value.sql, zone, 'instants')} second)` : start;
  },
  part([value, zone], { setting }) {
    const clocks = local(value, zone);
    return sql`cast(${PARTS[setting]?.(clocks) ?? sql`${sql.raw(setting)}(${clocks})`} as signed)`;
  },
  dateOf: ([value, zone]) => sql`date(${local(value, zone)})`,
  timeOf: ([value, zone]) => sql`cast(${local(value, zone)} as time(6))`,
  addCalendar([value, months, days, zone]) {
    const moved = sql`(${local(value, zone)} + interval ${months.sql} month + interval ${days.sql} day)`;
    return instant(inRange(moved, [value, months, days]), zone);
  },
  addSeconds: ([value, seconds]) =>
    inRange(sql`(${value.sql} + interval ${seconds.sql} second)`, [value, seconds]),
} satisfies Partial<Expressions['operations']>;
