import { ModelsmithError } from '@modelsmith/core';
import {
  CheckViolationError,
  ConnectionError,
  DatabaseError,
  ForeignKeyViolationError,
  IntegrityError,
  NotNullViolationError,
  TransactionError,
  UniqueViolationError,
} from '../../../errors.js';
import type { Parameter } from '../../driver.js';
import type { DescribeColumns } from '../../executor.js';
import type { Translate } from '../../session.js';
import {
  endsConnection,
  isConflict,
  isMissingTable,
  isServerError,
  isStillReferenced,
  type ServerError,
  violatedColumns,
} from './failure-kinds.js';

type Violation = readonly [kind: typeof IntegrityError, fault: string];

const MISSING_TARGET: Violation = [
  ForeignKeyViolationError,
  'refers to a row that does not exist. Save that row first',
];
const STILL_REFERENCED: Violation = [
  ForeignKeyViolationError,
  'still refers to the row being deleted or changed. Delete the rows that refer to it first, or change onDelete',
];
const VIOLATIONS: Readonly<Record<string, Violation>> = {
  '23502': [NotNullViolationError, 'cannot be null. Give it a value'],
  '23503': MISSING_TARGET,
  '23505': [UniqueViolationError, 'must be unique, and another row has the same value. Use another value'],
  '23514': [CheckViolationError, 'fails a check. Give values that meet it'],
};

export function errorTranslator(describe: DescribeColumns): Translate {
  return (error, statement) => {
    const params = statement?.params ?? [];
    if (error instanceof ModelsmithError) return error;
    if (!isServerError(error)) return clientError(error);
    if (endsConnection(error)) {
      return new ConnectionError(`The server refused or ended the connection: ${error.message}`, {
        cause: error,
      });
    }
    if (error.code.startsWith('23')) return integrityError(error, params, describe);
    return new DatabaseError(`${withoutValues(error, params)}${adviceOn(error)} (SQLSTATE ${error.code})`, {
      cause: error,
      code: error.code,
    });
  };
}

function adviceOn(error: ServerError): string {
  if (isConflict(error)) return '. Run it again, as db.transaction(work, { retries }) does';
  return isMissingTable(error) ? ". For a model's table, run the migrations or db.createTables()" : '';
}

/** A transaction was opened by hand on a connection that others share. */
function strayTransaction(options?: ErrorOptions): TransactionError {
  return new TransactionError(
    'SQL text cannot open or end a transaction that spans other calls. Use db.transaction(work).',
    options,
  );
}

function integrityError(error: ServerError, params: readonly Parameter[], describe: DescribeColumns): Error {
  const table = error.table ?? error.table_name;
  const constraint = error.constraint ?? error.constraint_name;
  const columns = violatedColumns(error);
  const schema = error.schema ?? error.schema_name;
  const known = table === undefined ? undefined : describe({ schema, table, constraint, columns });
  const options = { cause: error, code: error.code, constraint, ...known };
  const [Kind, fault] = isStillReferenced(error)
    ? STILL_REFERENCED
    : (VIOLATIONS[error.code] ?? [IntegrityError]);
  if (table === undefined || fault === undefined) return new Kind(withoutValues(error, params), options);

  const owner = known?.model ?? table;
  const names = known?.fields.length ? known.fields : columns;
  const subject = names.length > 1 ? `${owner} (${names.join(', ')})` : [owner, ...names].join('.');
  return new Kind(`${subject} ${fault}.${constraint ? ` The constraint is "${constraint}".` : ''}`, options);
}

function clientError(error: unknown): Error {
  const { code, message, cause } = (error ?? {}) as { code?: unknown; message?: string; cause?: unknown };
  const options = { cause: error };
  if (code === 'QUERY_TIMEOUT' && isServerError(cause)) {
    return new DatabaseError('The statement took longer than timeouts.queryMs and was cancelled.', {
      ...options,
      code: cause.code,
    });
  }
  if (code === 'QUERY_TIMEOUT') {
    return new ConnectionError('No answer came from the database within timeouts.queryMs.', options);
  }
  if (code === 'QUEUE_TIMEOUT') {
    return new ConnectionError(
      'No connection became free within timeouts.poolMs. Keep transactions short, or raise pool.max.',
      options,
    );
  }
  if (code === 'UNSAFE_TRANSACTION') return strayTransaction(options);
  if (typeof code !== 'string') return new DatabaseError(`The statement failed: ${message}`, options);
  const reason = isServerError(cause) ? cause.message : message || code;
  if (code === 'CONNECTION_CLOSED' || code === 'CONNECTION_DESTROYED') {
    return new ConnectionError(
      `The connection to the database was lost: ${reason}. The next query opens a new one.`,
      options,
    );
  }
  return new ConnectionError(
    `The connection to the database failed: ${reason}. Check the URL, and that the server is running.`,
    options,
  );
}

/** Postgres quotes the input that it cannot read, or parts of it, and a function may raise anything. */
function withoutValues({ message, code, routine }: ServerError, params: readonly Parameter[]): string {
  if (params.length === 0) return message;
  const mayHoldValues =
    code.startsWith('22') || routine === 'exec_stmt_raise' || /tsquery|tsvector/.test(message);
  let text = mayHoldValues ? message.replace(/".*"/s, '"…"') : message;
  for (const param of params) {
    const value = String(param ?? '');
    if (value === '' || !text.includes(value)) continue;
    const literal = value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    const pattern = mayHoldValues ? `(?<![a-z\\d])${literal}(?![a-z\\d])` : `(?<=")${literal}(?=")`;
    text = value.length > 200 ? text.replaceAll(value, '…') : text.replace(new RegExp(pattern, 'g'), '…');
  }
  return text;
}
