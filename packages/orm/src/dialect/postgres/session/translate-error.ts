import { internal, ModelsmithError } from '@modelsmith/core';
import { ConnectionError, DatabaseError, IntegrityError } from '../../../errors.js';
import type { BoundStatement } from '../../driver.js';
import type { DescribeColumns } from '../../executor.js';
import type { Translate } from '../../session.js';
import { violationClass, violationError } from '../../violations.js';
import { adviceOn } from './advice.js';
import { endsConnection, isLostConnection, isServerError, type ServerError } from './failure-kinds.js';
import { placeOf, readViolation } from './read-violation.js';
import { isCopy } from './statement-kinds.js';
import { withoutValues } from './without-values.js';

export function errorTranslator(describe: DescribeColumns): Translate {
  return (error, statement) => {
    if (error instanceof ModelsmithError) return error;
    return isServerError(error) ? serverError(error, statement, describe) : clientError(error);
  };
}

function serverError(
  error: ServerError,
  statement: BoundStatement | undefined,
  describe: DescribeColumns,
): Error {
  const { sql = '', params = [] } = statement ?? {};
  const violation = readViolation(error, sql, describe);
  if (violation?.table !== undefined) return violationError(violation, describe, error);
  // The one parameter of a COPY is a list of all its cells.
  const message = withoutValues(error, isCopy({ sql }) ? [`[${params[0]}]`] : params);
  const options = { cause: error, code: error.code };
  if (endsConnection(error)) {
    return new ConnectionError(`The server refused or ended the connection: ${message}`, { cause: error });
  }
  if (!error.code.startsWith('23')) {
    return new DatabaseError(`${message}${adviceOn(error, sql)} (SQLSTATE ${error.code})`, options);
  }
  // A domain's constraint has no table, and an exclusion constraint no class. The server's words say most.
  const { table, ...place } = placeOf(error);
  const known = table === undefined ? undefined : describe({ table, ...place });
  const Kind = violation ? violationClass(violation.kind) : IntegrityError;
  return new Kind(message, { ...options, constraint: place.constraint, ...known });
}

function clientError(error: unknown): Error {
  const { code, message, cause } = (error ?? {}) as { code?: unknown; message?: string; cause?: unknown };
  const reason = internal.printable(String(isServerError(cause) ? cause.message : (message ?? error)));
  const options = { cause: error };
  if (isLostConnection(error)) {
    return new ConnectionError(
      `The connection to the database was lost: ${reason}. The next query opens a new one.`,
      options,
    );
  }
  if (code === 'ERR_STRING_TOO_LONG') {
    return new DatabaseError(
      'A value is longer than the 512 MB that Node can hold as text. Read it in parts.',
      { ...options, code: '54000' },
    );
  }
  return new DatabaseError(`The statement failed: ${reason}`, options);
}
