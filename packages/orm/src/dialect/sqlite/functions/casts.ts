// SQLite's own CAST never fails: it makes 0 of 'abc' and 12 of '12abc'.
import { Field } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import { toDecimal } from '../values/decimals.js';
import { parseInstant } from '../values/instants.js';
import { isoText } from './dates.js';
import { integer } from './numbers.js';

const TIME = new Field('time');

function invalid(kind: string, code = '22P02'): never {
  throw new DatabaseError(`A value is not ${kind}.`, { code });
}

function timeOf(text: string): number {
  const time = parseInstant(text);
  return Number.isNaN(time) ? invalid('an ISO date', '22007') : time;
}

/** Trims its argument, which may be of any type if it comes from a fragment. */
function ofText<T>(read: (text: string) => T): (value: unknown) => T {
  return (value) => read(String(value).trim());
}

export const castFunctions = {
  /** Rounds. */
  to_integer: (value: unknown) => integer(toDecimal(value).round(0).units),
  parse_integer: ofText((text) =>
    /^[+-]?\d+$/.test(text) ? integer(BigInt(text)) : invalid('a whole number'),
  ),
  parse_boolean: ofText((text) => {
    if (/^(?:t(?:r(?:ue?)?)?|y(?:es?)?|on|1)$/i.test(text)) return true;
    return /^(?:f(?:a(?:l(?:se?)?)?)?|no?|off?|0)$/i.test(text) ? false : invalid('a boolean');
  }),
  parse_uuid: ofText((text) => {
    const digits = text
      .replace(/^\{(.*)\}$/, '$1')
      .replaceAll('-', '')
      .toLowerCase();
    return /^[\da-f]{32}$/.test(digits)
      ? digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
      : invalid('a UUID');
  }),
  parse_date: ofText((text) => {
    timeOf(text);
    return text.slice(0, 10);
  }),
  parse_time: ofText((text) => TIME.operandSchema.safeParse(text).data ?? invalid('a time', '22007')),
  parse_instant: ofText((text) => isoText(timeOf(text))),
  /** As Postgres prints it, with an exponent from 1e+15 and below 0.0001. */
  float_text(value: number | bigint): string {
    const size = Math.abs(Number(value));
    if (size === 0 || (size >= 1e-4 && size < 1e15)) return String(value);
    return Number(value)
      .toExponential()
      .replace(/(e[+-])(\d)$/, (_, sign, digit) => `${sign}0${digit}`);
  },
};
