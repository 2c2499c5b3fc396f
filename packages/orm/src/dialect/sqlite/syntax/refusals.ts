import { Refusals } from '../../refusals.js';

const ONE_WRITER = 'One transaction writes at a time, so a plain forUpdate() serves.';

export const refusals = new Refusals('SQLite', {
  schema: 'Remove it, and give the table a name of its own.',
  indexMethod: 'Remove it: every index is a B-tree.',
  enum: "Remove it: 'choices' alone has the model refuse other values.",
  identityAlways: 'Use identity: true.',
  identityOutsideKey: 'Make it the primary key, or give it its values yourself.',
  instantPrecision: 'Remove it: an instant is kept to the millisecond.',
  indexInclude: 'Add those fields to an index of their own.',
  indexStorage: 'Remove it.',
  deferrableUnique: "Remove 'deferrable', and swap values by way of one that is free.",
  unvalidated: 'Remove it, and mend the rows that break the constraint.',
  matchFull: 'Remove it, and add a check that all of the fields or none are null.',
  partialSetNull: "Use 'restrict' or 'cascade'.",
  unscaledDecimalKey: 'Give it a precision and a scale, so that each number has one form.',
  wideDecimalSql:
    'Such a column is text, which SQL does not compare as numbers. Give it a precision of at most 15, or write cast(column as real).',
  farInstants: 'Use null for a time that never comes.',
  skipLocked: ONE_WRITER,
  skipLockedJoin: ONE_WRITER,
  noWait: ONE_WRITER,
  explainAnalyze: 'Call explain() without it.',
  replicas: 'Remove the option.',
  queryTimeout: 'A running statement cannot be stopped. Remove the option.',
  deepSubqueries: 'It takes about 30 levels. Split the query.',
  search: 'Use icontains, or query an FTS5 table with db.raw().',
});
