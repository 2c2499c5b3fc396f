import * as z from 'zod';
import type { FieldOptions } from './options.js';
import { type ValueType, withBounds } from './value-type.js';

const EARLIEST_TIMESTAMP = Date.UTC(-4712, 0, 1);
const TIME = /^(?:(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?|24:00(?::00)?)$/;
const DAY_AND_MONTH = /^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}\b/;
const NO_ZONE = /^\d{4}-\d\d-\d\d([T ][\d:.]+)?$/;

// By tag, since `instanceof` fails for a value from another realm.
export function isDate(value: unknown): value is Date {
  return value instanceof Date || Object.prototype.toString.call(value) === '[object Date]';
}

function formError(example: string, { needsZone = false } = {}): (issue: { input?: unknown }) => string {
  return ({ input }) => {
    const text = typeof input === 'string' ? input : '';
    if (DAY_AND_MONTH.test(text))
      return `is ambiguous: day or month could come first. Write it like ${example}`;
    if (needsZone && NO_ZONE.test(text)) return `is ambiguous: it has no time zone. Write it like ${example}`;
    return `must be a real date written like ${example}`;
  };
}

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

export function dateTimeType(options: FieldOptions): ValueType {
  const bare = z.custom<Date>(
    (value) => isDate(value) && value.getTime() >= EARLIEST_TIMESTAMP,
    'must be a valid Date, no earlier than 4713 BC',
  );
  return {
    bare,
    limited: withBounds(bare, options, (value, bound) => value.getTime() - bound.getTime()),
    coerce(input: unknown): unknown {
      if (isDate(input)) return input.toJSON() ?? '';
      // Seconds are optional in a form's value, but not in the JSON form.
      return typeof input === 'string' ? input.replace(/(T\d\d:\d\d)(?=[Z+-])/, '$1:00') : input;
    },
    json: {
      schema: z.iso.datetime({ offset: true, error: formError('2024-03-10T13:05:00Z', { needsZone: true }) }),
      // A year past 9999 or before 0 is written with a sign, which zod's format refuses.
      output: z
        .string()
        .refine((text) => new Date(text).toJSON() === text, 'must be an ISO date-time in UTC')
        .meta({ format: 'date-time' }),
      read: (text: string) => new Date(text),
      write: (date: Date) => date.toJSON(),
    },
  };
}

export function dateType(options: FieldOptions): ValueType {
  const bare = z.iso
    .date({ error: formError("'2024-03-10'") })
    .refine((text) => !text.startsWith('0000'), 'must be in the year 1 or later');
  return { bare, limited: withBounds(bare, options, compareText) };
}

export function timeType(options: FieldOptions): ValueType {
  const error = "must be a time written like '13:05:00'";
  const bare = z.string(error).regex(TIME, error).overwrite(formatTime);
  return {
    bare,
    limited: withBounds(bare, options, (value, bound) => compareText(value, formatTime(bound))),
  };
}

/** Writes a time as a column returns it: with seconds, and no trailing zeros after them. */
function formatTime(text: string): string {
  if (text.length === 5) return `${text}:00`;
  return text.includes('.') && TIME.test(text) ? text.replace(/\.?0*$/, '') : text;
}
