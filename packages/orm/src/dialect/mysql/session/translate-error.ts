import { internal, ModelsmithError } from '@modelsmith/core';
import { DatabaseError } from '../../../errors.js';
import type { BoundStatement } from '../../driver.js';
import type { DescribeColumns } from '../../executor.js';
import type { Feature } from '../../refusals.js';
import type { Translate } from '../../session.js';
import { violationError } from '../../violations.js';
import { type Fault, faultIn } from '../syntax/guards.js';
import { refusal } from '../syntax/refusals.js';
import { lackedFeature } from './lacked-features.js';
import { isServerError, type ServerError, stateOf } from './server-error.js';
import { violationOf } from './violations.js';

const ADVICE: Readonly<Record<string, string>> = {
  '40001': '. Run it again, as db.transaction(work, { retries }) does',
  '40P01': '. Run it again, as db.transaction(work, { retries }) does',
  '42P01': ". For a model's table, run the migrations or db.createTables()",
  '53400': '. Raise that on the server, or give createDatabase the option prepare: false',
};

/** The code of the error with which an upsert in one statement gives up. It never reaches a user. */
export const OTHER_CONFLICT = 'MS001';

const FAULTS: Readonly<Record<Fault, Feature | readonly [code: string, message: string]>> = {
  divisionByZero: ['22012', 'division by zero'],
  outOfRange: ['22003', 'a computed number is out of range'],
  tooLong: ['22001', 'a computed text is too long'],
  malformed: ['22P02', 'a text cannot be read as the type that it is cast to'],
  malformedDate: ['22007', 'a text cannot be read as a date or a time'],
  otherConflict: [OTHER_CONFLICT, 'a row conflicts on another key than the target'],
  longSortKey: 'longSortKeys',
  farZonedInstant: 'farZonedInstants',
  farInstant: 'farInstants',
  wideDecimal: 'wideDecimals',
  decimalPlaces: 'wideDecimals',
  deepJson: 'deepJson',
};

export function errorTranslator(describe: DescribeColumns): Translate {
  return (error, statement) => {
    if (error instanceof ModelsmithError) return error;
    if (!isServerError(error))
      return new DatabaseError(`The statement failed: ${(error as Error).message}`, { cause: error });
    // The driver adds the statement, which may hold the items of a long list.
    Reflect.deleteProperty(error, 'sql');
    const violation = violationOf(error, statement?.sql ?? '');
    if (violation) return violationError(violation, describe, error);
    const lacked = lackedFeature(error, statement?.sql ?? '');
    if (lacked) return refusal(lacked);
    const fault = error.errno === 1690 ? faultIn(error.message) : undefined;
    const meaning = fault && FAULTS[fault];
    if (typeof meaning === 'string') return refusal(meaning);
    const [code, message] = meaning ?? [stateOf(error), internal.printable(withoutValues(error, statement))];
    return new DatabaseError(`${message}${ADVICE[code] ?? ''} (SQLSTATE ${code})`, { cause: error, code });
  };
}

/** The server quotes the input that it cannot read, or the start of it, and a trigger may say anything. */
function withoutValues(error: ServerError, statement: BoundStatement | undefined): string {
  const params = statement?.params ?? [];
  if (params.length === 0) return error.message;
  const quotesInput = /^22|^P0/.test(stateOf(error)) && error.errno !== 1406 && error.errno !== 1264;
  let text = quotesInput ? error.message.replace(/'.*'/s, "'…'") : error.message;
  for (const param of params.flat()) {
    if (typeof param !== 'string' || param === '') continue;
    text = stateOf(error) === 'P0001' ? text.replaceAll(param, '…') : text.replaceAll(`'${param}'`, "'…'");
  }
  return text;
}
