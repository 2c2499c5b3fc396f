import { internal, ModelsmithError } from '@modelsmith/core';

interface QueryErrorOptions extends ErrorOptions {
  readonly model?: string;
  readonly path?: string;
  readonly reason?: 'input' | 'usage';
}

/** A query or a write cannot be built as written. */
export class QueryDefinitionError extends ModelsmithError {
  override name = 'QueryDefinitionError';
  /** The name of the model that was queried, if there is one. */
  readonly model: string | undefined;
  /** The path or filter key at fault as it was given, such as `'author__born__gt'`, if there is one. */
  readonly path: string | undefined;
  /**
   * `'input'` if a value does not fit its field, or `fromQuery` or a cursor refused a request: the sender can
   * mend it. `'usage'` if the program is at fault.
   */
  readonly reason: 'input' | 'usage';

  constructor(message?: string, options?: QueryErrorOptions) {
    // It repeats names that may come from a request.
    super(message && internal.printable(message, 4000), options);
    this.model = options?.model;
    this.path = options?.path;
    this.reason = options?.reason ?? 'usage';
  }
}

/** `get` found no row. */
export class NoMatchError extends ModelsmithError {
  override name = 'NoMatchError';
  /** The name of the model that was looked for. */
  readonly model: string | undefined;

  constructor(message?: string, options?: ErrorOptions & { readonly model?: string }) {
    super(message, options);
    this.model = options?.model;
  }
}

/** `get` found more than one row. */
export class MultipleMatchesError extends ModelsmithError {
  override name = 'MultipleMatchesError';
}

/** The instance's row is gone, or its version has moved on. */
export class StaleInstanceError extends ModelsmithError {
  override name = 'StaleInstanceError';
}

/** A transaction was misused, or was rolled back although its function returned. */
export class TransactionError extends ModelsmithError {
  override name = 'TransactionError';
}

/** The connection was lost during COMMIT: the transaction may or may not have been stored. */
export class CommitUnknownError extends ModelsmithError {
  override name = 'CommitUnknownError';
}

/** The database cannot be reached, has no free connection, or is closed. */
export class ConnectionError extends ModelsmithError {
  override name = 'ConnectionError';
}

/** A migration cannot be made or applied. */
export class MigrationError extends ModelsmithError {
  override name = 'MigrationError';
}

/** The database refused a statement for a reason that has no class of its own. */
export class DatabaseError extends ModelsmithError {
  override name = 'DatabaseError';
  /** The SQLSTATE, such as `'40001'`. */
  readonly code: string | undefined;

  constructor(message: string, options?: ErrorOptions & { readonly code?: string }) {
    super(message, options);
    this.code = options?.code;
  }
}

interface IntegrityErrorOptions extends ErrorOptions {
  readonly code?: string;
  readonly model?: string;
  readonly fields?: readonly string[];
  readonly constraint?: string;
}

/** A write broke a constraint. */
export class IntegrityError extends ModelsmithError {
  override name = 'IntegrityError';
  /** The SQLSTATE, such as `'23505'`. */
  readonly code: string | undefined;
  /** The name of the model whose table holds the constraint, where known. */
  readonly model: string | undefined;
  /** The fields that the constraint covers; empty where they are not known. */
  readonly fields: readonly string[];
  /** The constraint's name in the database. */
  readonly constraint: string | undefined;

  constructor(message: string, options?: IntegrityErrorOptions) {
    super(message, options);
    this.code = options?.code;
    this.model = options?.model;
    this.fields = options?.fields ?? [];
    this.constraint = options?.constraint;
  }
}

/** Another row already has this value. */
export class UniqueViolationError extends IntegrityError {
  override name = 'UniqueViolationError';
}

/** The row referred to does not exist, or the row is still referred to. */
export class ForeignKeyViolationError extends IntegrityError {
  override name = 'ForeignKeyViolationError';
}

/** A required column was given NULL. */
export class NotNullViolationError extends IntegrityError {
  override name = 'NotNullViolationError';
}

/** A check constraint refused the row. */
export class CheckViolationError extends IntegrityError {
  override name = 'CheckViolationError';
}
