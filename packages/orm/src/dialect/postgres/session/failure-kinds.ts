import { UnsentError } from '../../driver.js';

/** An error response, under the names that either driver gives its parts. Its words may be in any language. */
export interface ServerError extends Error {
  readonly code: string;
  readonly severity: string;
  readonly detail?: string;
  readonly hint?: string;
  /** The function and the file of the server's source that raised it. Neither is ever translated. */
  readonly routine?: string;
  readonly file?: string;
  /** Given if it arose inside a function or a trigger. */
  readonly where?: string;
  readonly schema?: string;
  readonly schema_name?: string;
  readonly table?: string;
  readonly table_name?: string;
  readonly column?: string;
  readonly column_name?: string;
  readonly constraint?: string;
  readonly constraint_name?: string;
}

export function isServerError(error: unknown): error is ServerError {
  return typeof error === 'object' && error !== null && 'severity' in error && 'code' in error;
}

/** Whether the server refused or ended the connection, rather than one statement. */
export function endsConnection({ severity }: ServerError): boolean {
  // The SQLSTATE does not tell: a function or a foreign table can raise any.
  return severity === 'FATAL' || severity === 'PANIC';
}

/** Whether a connection that was open has ended. */
export function isLostConnection(error: unknown): boolean {
  if (isServerError(error)) return endsConnection(error);
  const code = (error as { code?: unknown } | null)?.code;
  return error instanceof UnsentError || code === 'CONNECTION_CLOSED' || code === 'CONNECTION_DESTROYED';
}

/** Whether a prepared statement was refused, before it ran, because a column of its result has changed. */
export function isStalePlan(error: unknown): boolean {
  return isServerError(error) && error.code === '0A000' && error.routine === 'RevalidateCachedQuery';
}

/** Whether a statement may have failed only because it was prepared before a column changed. */
export function mayBeStale(error: unknown): boolean {
  return isServerError(error) && /^(?:0A000|22|26000|42)/.test(error.code);
}
