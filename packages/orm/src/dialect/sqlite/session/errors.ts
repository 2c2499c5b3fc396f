// One of the drivers gives no result codes, so errors are told apart by SQLite's messages.
import { ModelsmithError } from '@modelsmith/core';
import { ConnectionError, DatabaseError, QueryDefinitionError } from '../../../errors.js';
import type { DescribeColumns } from '../../executor.js';
import type { Translate } from '../../session.js';
import { violationError } from '../../violations.js';
import { refusals } from '../syntax/refusals.js';
import { TYPE_CHECK, ViolationFailure } from './diagnose.js';

/** For each message, the SQLSTATE that Postgres gives for that fault, and what to do. */
const STATES: readonly (readonly [RegExp, code: string, advice?: string])[] = [
  [/^no such table/, '42P01', ". For a model's table, run the migrations or db.createTables()"],
  [/^no such column|has no column named/, '42703'],
  [/^no such function|^unknown function|^wrong number of arguments/, '42883'],
  [/^ambiguous column/, '42702'],
  [/syntax error|^unrecognized token|^incomplete input/, '42601'],
  [/already exists$/, '42P07'],
  [/^duplicate column/, '42701'],
  [/^misuse of|^HAVING clause|aggregate functions are not allowed/, '42803'],
  [/^ON CONFLICT clause does not match/, '42P10'],
  [/^integer overflow/, '22003'],
  [/^cannot store|^datatype mismatch|^malformed JSON|is not valid JSON/, '22P02'],
  [/readonly database/, '25006'],
  [/disk is full/, '53100'],
  [/too large|too big|too complex|too deep|too many|stack overflow|^at most \d+ tables/i, '54000'],
  [/malformed|not a database/, 'XX001'],
];

export function isBusy(error: unknown): boolean {
  return /^database is (?:locked|busy)/.test((error as Error).message);
}

export function errorTranslator(describe: DescribeColumns): Translate {
  return (error) => {
    if (error instanceof ModelsmithError) return error;
    if (error instanceof ViolationFailure) return violationError(error.violation, describe, error.cause);
    const { message } = error as Error;
    const options = { cause: error };
    const type = TYPE_CHECK.exec(message)?.[1];
    if (type !== undefined) {
      const code = type.startsWith('varchar') ? '22001' : /int|numeric/.test(type) ? '22003' : '22P02';
      return new DatabaseError(`A value does not fit a column of type ${type} (SQLSTATE ${code})`, {
        ...options,
        code,
      });
    }
    if (message.startsWith('Value is too large')) {
      const advice =
        'An integer is too large for a number. Use a bigInteger field, or cast a fragment to text.';
      return new DatabaseError(advice, { ...options, code: '22003' });
    }
    if (message.startsWith('Expression tree is too large')) return refusals.errorFor('deepSubqueries');
    if (message.startsWith('too many SQL variables'))
      return new QueryDefinitionError(
        'The statement has more values than SQLite takes. For a long list, use __in.',
        options,
      );
    if (/^disk I\/O error|^unable to open/.test(message))
      return new ConnectionError(`SQLite cannot reach its file: ${message}.`, options);
    const [, code, advice = ''] = STATES.find(([pattern]) => pattern.test(message)) ?? [];
    // A bad JSON path is quoted, and may have been a parameter.
    const text = message.replace(/(?<=JSON path\b.*?)'.*'/s, "'…'");
    return new DatabaseError(`${text}${advice}${code ? ` (SQLSTATE ${code})` : ''}`, { ...options, code });
  };
}
