import { UnsentError } from '../../driver.js';

/** An error response, under the names that either driver gives its parts. */
export interface ServerError extends Error {
  readonly code: string;
  readonly severity: string;
  readonly detail?: string;
  readonly hint?: string;
  readonly routine?: string;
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
export function endsConnection({ severity, code }: ServerError): boolean {
  // 08P01 is also what a wrong number of parameters gives.
  return severity === 'FATAL' || severity === 'PANIC' || /^(?:080|28|57P|53300)/.test(code);
}

/** Whether a connection that was open has ended. */
export function isLostConnection(error: unknown): boolean {
  if (isServerError(error)) return endsConnection(error);
  return error instanceof UnsentError || (error as { code?: unknown } | null)?.code === 'CONNECTION_CLOSED';
}

/** Whether a transaction lost to another one, so that running it again may succeed. */
export function isConflict(error: unknown): boolean {
  return isServerError(error) && (error.code === '40001' || error.code === '40P01');
}

export function isMissingTable({ code, message }: ServerError): boolean {
  // A fragment that names a table outside its query has this code too.
  return code === '42P01' && !message.includes('FROM');
}

/** Whether a prepared statement was refused, before it ran, because a column of its result has changed. */
export function isStalePlan(error: unknown): boolean {
  return isServerError(error) && error.code === '0A000' && error.routine === 'RevalidateCachedQuery';
}

/** Whether a statement may have failed only because it was prepared before a column changed. */
export function mayBeStale(error: unknown): boolean {
  return isServerError(error) && /^(?:0A000|22|26000|42)/.test(error.code);
}

/** Whether a foreign key failed on the side of the row referred to. */
export function isStillReferenced({ code, message }: ServerError): boolean {
  return code === '23001' || message.startsWith('update or delete on table');
}

/** The columns that a violation names. Those inside an index's expression are not told apart. */
export function violatedColumns(error: ServerError): string[] {
  const column = error.column ?? error.column_name;
  if (column !== undefined) return [column];
  // These name another table's columns, or hold nothing but values.
  if (isStillReferenced(error) || error.code === '23514') return [];
  const list = /^[^(]*\((.+?)\)=\(/s.exec(error.detail ?? '')?.[1] ?? '';
  // An index quotes its columns' names where SQL would; a foreign key never does.
  if (error.code === '23503') return list === '' ? [] : list.split(', ');
  return [...list.matchAll(/(?<=^|, )(?:"((?:[^"]|"")+)"|([\w$]+))(?=, |$)/g)].map(
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare ?? '',
  );
}
