// The errors for broken constraints, which read alike on every database.
import { internal } from '@modelsmith/core';
import {
  CheckViolationError,
  ForeignKeyViolationError,
  type IntegrityError,
  NotNullViolationError,
  UniqueViolationError,
} from '../errors.js';
import type { DescribeColumns } from './executor.js';

const KINDS = {
  notNull: [NotNullViolationError, '23502', 'cannot be null. Give it a value'],
  unique: [
    UniqueViolationError,
    '23505',
    'must be unique, and another row has the same value. Use another value',
  ],
  check: [CheckViolationError, '23514', 'fails a check. Give values that meet it'],
  missingTarget: [
    ForeignKeyViolationError,
    '23503',
    'refers to a row that does not exist. Save that row first',
  ],
  stillReferenced: [
    ForeignKeyViolationError,
    '23503',
    'still refers to the row being deleted or changed. Delete the rows that refer to it first, or change onDelete',
  ],
  keyStillReferenced: [
    ForeignKeyViolationError,
    '23503',
    "still refers to the row whose key is being changed. Move the rows that refer to it first, or set onKeyUpdate: 'cascade'",
  ],
  /** For a statement that does not tell on which side the key broke, such as COMMIT. */
  foreignKey: [
    ForeignKeyViolationError,
    '23503',
    'would be left without the row that it refers to. Save that row first, or keep it until nothing refers to it',
  ],
} as const;

/** What a database said of a broken constraint. */
export interface Violation {
  readonly kind: keyof typeof KINDS;
  readonly schema?: string | undefined;
  /** The table that holds the constraint. */
  readonly table: string | undefined;
  readonly constraint: string | undefined;
  readonly columns: readonly string[];
  /** Set by a database that calls every primary key the same. */
  readonly isPrimaryKey?: boolean;
  /** The SQLSTATE, if it is not the kind's usual one. */
  readonly code?: string | undefined;
}

export function violationClass(kind: Violation['kind']): typeof IntegrityError {
  return KINDS[kind][0];
}

export function violationError(
  violation: Violation,
  describe: DescribeColumns,
  cause: unknown,
): IntegrityError {
  const { schema, table, columns } = violation;
  const [Kind, code, fault] = KINDS[violation.kind];
  const known = table === undefined ? undefined : describe({ ...violation, schema, table });
  const constraint = known?.constraint ?? violation.constraint;
  const owner = known?.model ?? table ?? 'A row';
  const names = known?.fields.length ? known.fields : columns;
  const subject = names.length > 1 ? `${owner} (${names.join(', ')})` : [owner, ...names].join('.');
  const message = `${subject} ${fault}.${constraint ? ` The constraint is "${constraint}".` : ''}`;
  return new Kind(internal.printable(message), { cause, code: violation.code ?? code, ...known, constraint });
}

/** What an insert with `locksDuplicate` may throw, where that keeps the database from naming the constraint. */
export class UnnamedDuplicateError extends UniqueViolationError {
  constructor() {
    super('Another row has the same value in a unique field.', { code: '23505', fields: [] });
  }
}
