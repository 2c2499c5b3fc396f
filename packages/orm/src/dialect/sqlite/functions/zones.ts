// Between instants and what a zone's clocks show. A clock's reading is held as the Date that shows the same in UTC.
import { DatabaseError } from '../../../errors.js';
import { rememberLast } from './text.js';

export const DAY = 86_400_000;

const formatOf = rememberLast((timeZone) => {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new DatabaseError("The time zone is not known. Use an IANA name, such as 'Europe/Oslo'.", {
      code: '22023',
    });
  }
});

/** How many milliseconds the zone's clocks are ahead of UTC at an instant. */
export function offsetAt(time: number, zone: string | undefined): number {
  if (zone === undefined) return 0;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(formatOf(zone).format(time)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

export function clockAt(time: number, zone: string | undefined): Date {
  return new Date(time + offsetAt(time, zone));
}

/** A reading that the clocks skip has the offset from before the change, and one that they repeat that from after. */
export function instantAt(clock: Date, zone: string | undefined): number {
  const reading = clock.getTime();
  const after = offsetAt(reading + DAY, zone);
  return reading - (offsetAt(reading - after, zone) === after ? after : offsetAt(reading - DAY, zone));
}
