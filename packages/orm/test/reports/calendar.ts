// Dates in plain JavaScript, for the tests to check the database against. A "clock" is a Date whose UTC fields
// show what the clocks of some zone do.
const DAY = 86_400_000;
const formats = new Map<string, Intl.DateTimeFormat>();

function offsetAt(time: number, timeZone: string): number {
  const format =
    formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0] = /GMT(?:([+-])(\d\d):(\d\d))?/.exec(format.format(time)) ?? [];
  return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

export function clockAt(instant: Date, zone: string): Date {
  return new Date(+instant + offsetAt(+instant, zone));
}

/** A time that the clocks skip or repeat is standard time, which has the smaller offset. */
function instantAt(clock: number, zone: string): Date {
  const offsets = [offsetAt(clock - DAY, zone), offsetAt(clock + DAY, zone)].sort((a, b) => a - b);
  return new Date(
    clock - (offsets.find((offset) => offsetAt(clock - offset, zone) === offset) ?? offsets[0]),
  );
}

const weekday = (clock: Date): number => clock.getUTCDay() || 7;
const thursday = (clock: Date): Date => new Date(+clock + (4 - weekday(clock)) * DAY);

export const PARTS: Record<string, (clock: Date) => number> = {
  year: (clock) => clock.getUTCFullYear(),
  quarter: (clock) => Math.floor(clock.getUTCMonth() / 3) + 1,
  month: (clock) => clock.getUTCMonth() + 1,
  week: (clock) => Math.floor((+thursday(clock) - Date.UTC(PARTS.isoYear(clock))) / DAY / 7) + 1,
  isoYear: (clock) => thursday(clock).getUTCFullYear(),
  day: (clock) => clock.getUTCDate(),
  weekday,
  hour: (clock) => clock.getUTCHours(),
  minute: (clock) => clock.getUTCMinutes(),
  second: (clock) => clock.getUTCSeconds(),
};

export function truncate(instant: Date, unit: string, zone: string): Date {
  const clock = clockAt(instant, zone);
  const size = { hour: 3_600_000, minute: 60_000, second: 1000 }[unit];
  if (size) return new Date(+instant - (+clock % size));
  const [year, month, day] = [clock.getUTCFullYear(), clock.getUTCMonth(), clock.getUTCDate()];
  const starts: Record<string, number> = {
    year: Date.UTC(year),
    quarter: Date.UTC(year, month - (month % 3)),
    month: Date.UTC(year, month),
    week: Date.UTC(year, month, day + 1 - weekday(clock)),
    day: Date.UTC(year, month, day),
  };
  return instantAt(starts[unit], zone);
}

export function shift(instant: Date, months: number, days: number, zone: string): Date {
  if (months === 0 && days === 0) return instant;
  const clock = clockAt(instant, zone);
  const [year, month] = [clock.getUTCFullYear(), clock.getUTCMonth() + months];
  const day = Math.min(clock.getUTCDate(), new Date(Date.UTC(year, month + 1, 0)).getUTCDate());
  return instantAt(Date.UTC(year, month, day + days) + (+clock % DAY), zone);
}
