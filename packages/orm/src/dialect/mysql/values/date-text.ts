// Instants travel as UTC text, '2024-05-17 09:30:00.250', since the driver reads the years before 100 wrongly.
import { refusal } from '../syntax/refusals.js';

const [FIRST, LAST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];
const FOUR_CENTURIES = 146_097 * 86_400_000;

export function isStorable(date: Date): boolean {
  return date.getTime() >= FIRST && date.getTime() <= LAST;
}

export function formatDateTime(date: Date): string {
  if (!isStorable(date)) throw refusal('farInstants');
  const iso = date.toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 23)}`;
}

/** Cuts to milliseconds. A zero date, which a lax session may have stored, gives an invalid Date. */
export function parseDateTime(text: string): Date {
  const digit = (at: number): number => (at < text.length ? text.charCodeAt(at) - 48 : 0);
  const pair = (at: number): number => digit(at) * 10 + digit(at + 1);
  const [month, day] = [pair(5), pair(8)];
  if (month === 0 || day === 0) return new Date(Number.NaN);
  // Date.UTC would take the year 50 for 1950. The calendar repeats every 400 years.
  const year = pair(0) * 100 + pair(2) + 400;
  const milliseconds = pair(20) * 10 + digit(22);
  return new Date(
    Date.UTC(year, month - 1, day, pair(11), pair(14), pair(17), milliseconds) - FOUR_CENTURIES,
  );
}

/** A time without the zeros that pad its fraction. */
export function trimTime(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}
