// Dates and instants, which arrive and leave as ISO text.
import { DatabaseError } from '../../../errors.js';
import { refusals } from '../syntax/refusals.js';
import { type InstantForm, instantKey, isStorable, readInstant, storedInstant } from '../values/instants.js';
import { clockAt, DAY, instantAt, offsetAt } from './zones.js';

const CLOCK_UNITS: Readonly<Record<string, number>> = {
  hour: 3_600_000,
  minute: 60_000,
  second: 1000,
  milliseconds: 1,
};

export function isoText(time: number): string {
  if (isStorable(time)) return new Date(time).toISOString();
  throw new DatabaseError(refusals.of('farInstants') as string, { code: '22008' });
}

/** A time of day without trailing zeros, as a time field holds it. */
export function timeText(iso: string): string {
  return iso.slice(11, 19) + iso.slice(19, 23).replace(/\.?0*$/, '');
}

/** The result for a date is a date. */
function like(original: string, time: number): string {
  return isoText(time).slice(0, original.length);
}

function weekday(clock: Date): number {
  return clock.getUTCDay() || 7;
}

/** An ISO week belongs to the year of its Thursday. */
function thursday(clock: Date): Date {
  return new Date(clock.getTime() + (4 - weekday(clock)) * DAY);
}

const PARTS: Readonly<Record<string, (clock: Date) => number>> = {
  year: (clock) => clock.getUTCFullYear(),
  quarter: (clock) => Math.floor(clock.getUTCMonth() / 3) + 1,
  month: (clock) => clock.getUTCMonth() + 1,
  week: (clock) => Math.floor((thursday(clock).getTime() - thursday(clock).setUTCMonth(0, 1)) / DAY / 7) + 1,
  isoYear: (clock) => thursday(clock).getUTCFullYear(),
  day: (clock) => clock.getUTCDate(),
  weekday,
  hour: (clock) => clock.getUTCHours(),
  minute: (clock) => clock.getUTCMinutes(),
  second: (clock) => clock.getUTCSeconds(),
};

function trunc(text: string, unit: string, zone?: string): string {
  const time = Date.parse(text);
  const size = CLOCK_UNITS[unit];
  if (size) {
    // Within a day the instant keeps its own offset, so that an hour which the clocks repeat stays two hours.
    const offset = offsetAt(time, zone);
    return isoText(Math.floor((time + offset) / size) * size - offset);
  }
  const clock = clockAt(time, zone);
  clock.setUTCHours(0, 0, 0, 0);
  const month = clock.getUTCMonth();
  if (unit === 'week') clock.setUTCDate(clock.getUTCDate() + 1 - weekday(clock));
  else if (unit !== 'day')
    clock.setUTCMonth(unit === 'year' ? 0 : unit === 'quarter' ? month - (month % 3) : month, 1);
  return like(text, instantAt(clock, zone));
}

function addCalendar(text: string, months: bigint, days: bigint, zone?: string): string {
  const clock = clockAt(Date.parse(text), zone);
  const day = clock.getUTCDate();
  // Day 0 of the month after is the last day of the month.
  clock.setUTCMonth(clock.getUTCMonth() + Number(months) + 1, 0);
  clock.setUTCDate(Math.min(day, clock.getUTCDate()) + Number(days));
  return like(text, isStorable(clock.getTime()) ? instantAt(clock, zone) : Number.NaN);
}

export const dateFunctions = {
  /** From the form of a column to ISO text, and back. */
  instant: (stored: unknown, form: InstantForm) => isoText(readInstant(stored, form).getTime()),
  instant_key: instantKey,
  instant_as: (text: string, form: InstantForm) => storedInstant(new Date(text), form),
  trunc,
  part: (text: string, step: string, zone?: string) =>
    BigInt(PARTS[step]?.(clockAt(Date.parse(text), zone)) ?? 0),
  date_of: (text: string, zone?: string) => isoText(clockAt(Date.parse(text), zone).getTime()).slice(0, 10),
  time_of: (text: string, zone?: string) => timeText(isoText(clockAt(Date.parse(text), zone).getTime())),
  add_calendar: addCalendar,
  add_seconds: (text: string, seconds: bigint) => isoText(Date.parse(text) + Number(seconds) * 1000),
};
