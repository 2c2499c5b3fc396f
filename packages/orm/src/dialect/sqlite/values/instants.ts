import { DatabaseError, QueryDefinitionError } from '../../../errors.js';
import { refusals } from '../syntax/refusals.js';
import type { SqliteCodec } from './storage.js';

export type InstantForm = 'iso' | 'sql' | 'seconds' | 'milliseconds';

const FIRST = Date.parse('0001-01-01T00:00:00.000Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');
const ANY_FORM =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;

export function isStorable(time: number): boolean {
  return time >= FIRST && time <= LAST;
}

/** The time of an ISO date, with or without a time of day, a `T` or an offset. No offset means UTC. NaN if it is none. */
export function parseInstant(text: string): number {
  const match = ANY_FORM.exec(text);
  if (!match) return Number.NaN;
  const [, day = '', minute = '00:00', second = '00', fraction = '', hours, minutes = '00'] = match;
  // JavaScript would take February 30 for a day in March.
  if (day.slice(8) > '28' && new Date(day).getUTCDate() !== Number(day.slice(8))) return Number.NaN;
  const offset = hours ? `${hours}:${minutes}` : 'Z';
  return Date.parse(`${day}T${minute}:${second}.${fraction.slice(0, 3).padEnd(3, '0')}${offset}`);
}

/** An instant as a column of that form holds it. The form `sql` is that of SQLite's own `datetime()`. */
export function storedInstant(date: Date, form: InstantForm): string | number {
  const time = date.getTime();
  if (!isStorable(time)) throw new QueryDefinitionError(refusals.of('farInstants') as string);
  if (form === 'iso') return date.toISOString();
  if (form === 'sql')
    return date
      .toISOString()
      .replace('T', ' ')
      .replace(/(?:\.000)?Z/, '');
  return form === 'seconds' ? time / 1000 : time;
}

function withMicroseconds(date: Date, microseconds: string, form: InstantForm): string {
  const iso = (storedInstant(date, 'iso') as string).slice(0, -1) + microseconds;
  return form === 'sql' ? iso.replace('T', ' ') : `${iso}Z`;
}

/** Text of any form as ISO text in UTC with six digits, so that rows within one millisecond stay apart. */
export function instantKey(stored: unknown): string {
  const microseconds = /\.\d{3}(\d{1,3})/.exec(String(stored))?.[1] ?? '';
  return withMicroseconds(readInstant(stored, 'iso'), microseconds.padEnd(3, '0'), 'iso');
}

/** Reads what a column of that form holds. */
export function readInstant(stored: unknown, form: InstantForm): Date {
  if (form === 'iso' || form === 'sql')
    return checked(typeof stored === 'string' ? parseInstant(stored) : Number.NaN);
  return checked(Math.round(Number(stored) * (form === 'seconds' ? 1000 : 1)));
}

/** Text in another form would be read well enough, but filters would compare it wrongly. */
function readOwnForm(stored: unknown): Date {
  const isOwn = typeof stored === 'string' && stored.length === 24 && stored[10] === 'T';
  return checked(isOwn ? Date.parse(stored) : Number.NaN);
}

function checked(time: number): Date {
  if (!Number.isNaN(time)) return new Date(time);
  throw new DatabaseError(
    "A dateTime column holds a value in another form than its field expects. Give the field storedAs: 'iso', " +
      "'sql', 'seconds' or 'milliseconds', as 'modelsmith inspect' does.",
    { code: '22007' },
  );
}

export function instantCodec(storedAs: InstantForm | undefined): SqliteCodec {
  const read = storedAs ? (stored: unknown): Date => readInstant(stored, storedAs) : readOwnForm;
  const isText = storedAs === 'iso' || storedAs === 'sql';
  return {
    sqlType: storedAs ? `timestamp(${storedAs})` : 'timestamp',
    storage: isText ? 'looseInstant' : (storedAs ?? 'instant'),
    form: isText ? storedAs : undefined,
    arrives: 'date',
    fromDriver: read,
    fromText: read,
    encode: (date) => storedInstant(date as Date, storedAs ?? 'iso'),
    encodeFiner: isText ? (date, microseconds) => withMicroseconds(date, microseconds, storedAs) : undefined,
    fault: (date) =>
      isStorable((date as Date).getTime())
        ? undefined
        : `cannot be stored. ${refusals.of('farInstants')?.slice(0, -1)}`,
  };
}
