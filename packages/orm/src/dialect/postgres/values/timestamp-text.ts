import { DatabaseError } from '../../../errors.js';

// JSON output has a T where plain output has a space.
const TIMESTAMP =
  /^(\d{4,})-(\d\d)-(\d\d)[ T](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:Z|([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?( BC)?$/;

/** The last instant that a Date can hold. It and its negation stand for Postgres's infinities. */
const END_OF_TIME = 8.64e15;

/** Reads Postgres's ISO text of a timestamp. No zone means UTC, and microseconds are cut off. */
export function parseTimestamp(text: string): Date {
  const match = TIMESTAMP.exec(text);
  if (match === null) {
    if (text === 'infinity') return new Date(END_OF_TIME);
    if (text === '-infinity') return new Date(-END_OF_TIME);
    throw new DatabaseError('A timestamp did not arrive in ISO form. Leave DateStyle set to ISO.');
  }
  const part = (index: number): number => Number(match[index] ?? 0);
  const offset = (match[8] === '-' ? -1 : 1) * (part(9) * 3600 + part(10) * 60 + part(11));
  const seconds = part(4) * 3600 + part(5) * 60 + part(6) - offset;
  const milliseconds = Number((match[7] ?? '').slice(0, 3).padEnd(3, '0'));
  return instant(match[12] ? 1 - part(1) : part(1), part(2), part(3), seconds * 1000 + milliseconds);
}

/** The same as `parseTimestamp`, straight from the bytes on the wire for the usual forms. */
export function readTimestamp(bytes: Buffer, start: number, end: number): Date {
  const inUtc = bytes[end - 3] === 0x2b && pair(bytes, end - 2) === 0;
  const stop = inUtc ? end - 3 : end;
  let usual = bytes[start + 4] === 0x2d && (stop === start + 19 || bytes[start + 19] === 0x2e);
  let milliseconds = 0;
  for (let at = start + 20, weight = 100; usual && at < stop; at++, weight = (weight / 10) | 0) {
    const digit = (bytes[at] ?? 0) - 0x30;
    usual = digit >= 0 && digit <= 9;
    milliseconds += digit * weight;
  }
  if (!usual || stop < start + 19) return parseTimestamp(bytes.toString('latin1', start, end));
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
  const seconds = pair(bytes, start + 11) * 3600 + pair(bytes, start + 14) * 60 + pair(bytes, start + 17);
  return instant(year, pair(bytes, start + 5), pair(bytes, start + 8), seconds * 1000 + milliseconds);
}

/** Writes a Date as UTC text. A column without a zone ignores the offset, so it suits both types. */
export function formatTimestamp(date: Date): string {
  const year = date.getUTCFullYear();
  if (year >= 1000 && year < 10_000) return formatUsual(date, year);
  const iso = date.toISOString();
  if (year > 0 && year < 1000) return iso;
  if (date.getTime() === END_OF_TIME) return 'infinity';
  if (date.getTime() === -END_OF_TIME) return '-infinity';
  const afterYear = iso.slice(-20);
  return year > 0 ? `${year}${afterYear}` : `${String(1 - year).padStart(4, '0')}${afterYear} BC`;
}

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));

/** What `toISOString` gives, in a fraction of its time. */
function formatUsual(date: Date, year: number): string {
  const day = `${year}-${TWO_DIGITS[date.getUTCMonth() + 1]}-${TWO_DIGITS[date.getUTCDate()]}`;
  const minute = `${TWO_DIGITS[date.getUTCHours()]}:${TWO_DIGITS[date.getUTCMinutes()]}`;
  const ms = date.getUTCMilliseconds();
  return `${day}T${minute}:${TWO_DIGITS[date.getUTCSeconds()]}.${TWO_DIGITS[Math.floor(ms / 10)]}${ms % 10}Z`;
}

function pair(bytes: Buffer, at: number): number {
  return ((bytes[at] ?? 0) - 0x30) * 10 + (bytes[at + 1] ?? 0) - 0x30;
}

// Date.UTC would move the years below 100 to the 1900s. Years start in March here, so leap days come last.
function instant(year: number, month: number, day: number, milliseconds: number): Date {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const dayOfYear = Math.floor((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) + day - 1;
  const daysSince1970 = years * 365 + leapDays + dayOfYear - 719_468;
  return new Date(daysSince1970 * 86_400_000 + milliseconds);
}
