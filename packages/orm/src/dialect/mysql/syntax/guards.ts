// Where Postgres raises an error, MySQL often gives NULL or a cut value, and SQL has no way to raise one from an
// expression. An unsigned overflow is always an error, though, and its message quotes the expression. So a guard
// overflows on purpose, by a number that tells the fault:
//
//   if(~1 + 2 * ((b = 0) is true), b, null)    →    BIGINT UNSIGNED value is out of range in '~1 + …'
import { type SQL, sql } from 'drizzle-orm';

export const MAX_DECIMAL_PLACES = 30;

const FAULT_NUMBERS = {
  divisionByZero: 1,
  outOfRange: 2,
  tooLong: 3,
  malformed: 4,
  malformedDate: 5,
  longSortKey: 6,
  farZonedInstant: 7,
  farInstant: 8,
  wideDecimal: 9,
  otherConflict: 10,
  deepJson: 11,
  decimalPlaces: MAX_DECIMAL_PLACES,
} as const;

export type Fault = keyof typeof FAULT_NUMBERS;

/** The value, unless the condition holds, which fails the statement. */
export function failIf(condition: SQL, fault: Fault, value: SQL): SQL {
  const number = FAULT_NUMBERS[fault];
  return sql`if(${sql.raw(`~${number} + ${number + 1}`)} * ((${condition}) is true), ${value}, null)`;
}

/** A count of decimal places, which fails the statement if no decimal can have that many. */
export function checkedPlaces(places: SQL): SQL {
  const room = sql.raw(`~${MAX_DECIMAL_PLACES}`);
  return sql`(${room} + ${places} - ${room})`;
}

/** The guard that an overflow's message tells of. The two servers print it a little differently. */
export function faultIn(message: string): Fault | undefined {
  const number = Number(/^[^']*'[(<>a-z]*~\(?(\d+)/.exec(message)?.[1]);
  return (Object.keys(FAULT_NUMBERS) as Fault[]).find((fault) => FAULT_NUMBERS[fault] === number);
}
