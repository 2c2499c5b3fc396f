// A Date holds milliseconds, and a column that we did not create may hold microseconds. For most columns that
// does no harm: they are written only when changed, and a filter takes a Date for its whole millisecond. But a
// key must find exactly its own row, an array is written whole, and a field that declares a finer `precision` must
// survive a copy. There, a Date that was read remembers the digits that it lacks, and they are sent back with it:
//
//   '2024-01-01 00:00:00.123456+00'  →  Date …123 (and '456')  →  '2024-01-01T00:00:00.123456Z'
import { types } from 'node:util';
import type { Codec, Encoded } from './codec.js';

interface Reading {
  /** The Date's time when it was read. If that has changed, the digits no longer belong to it. */
  readonly time: number;
  readonly microseconds: string;
  readonly origin: unknown;
}

const readings = new WeakMap<object, Reading>();
const PAST_MILLISECONDS = /:\d\d\.\d{3}(\d{1,3})/;

/**
 * A codec that keeps microseconds, if the database has any. They count only in the column that `originOf` names
 * and in the keys to it, since another column may round them.
 */
export function keepingMicroseconds(codec: Codec, originOf: () => unknown): Codec {
  const { encodeFiner } = codec;
  if (!encodeFiner) return codec;
  const microsecondsOf = (value: unknown): string | undefined => {
    const reading = readings.get(value as object);
    const holds = reading && reading.time === (value as Date).getTime() && reading.origin === originOf();
    return holds ? reading.microseconds : undefined;
  };
  return {
    ...codec,
    arrives: 'printed',
    fromDriver: undefined,
    isExact: (value) => microsecondsOf(value) !== undefined,
    encode(value: unknown): Encoded {
      const microseconds = microsecondsOf(value) ?? '000';
      return microseconds === '000' ? codec.encode(value) : encodeFiner(value as Date, microseconds);
    },
    fromText(text: string): Date {
      const date = codec.fromText(text) as Date;
      const microseconds = (PAST_MILLISECONDS.exec(text)?.[1] ?? '').padEnd(3, '0');
      readings.set(date, { time: date.getTime(), microseconds, origin: originOf() });
      return date;
    },
    equals(a: unknown, b: unknown): boolean {
      if (!types.isDate(a) || !types.isDate(b) || a.getTime() !== b.getTime()) return false;
      const [ours, theirs] = [microsecondsOf(a), microsecondsOf(b)];
      return ours === undefined || theirs === undefined || ours === theirs;
    },
  };
}
