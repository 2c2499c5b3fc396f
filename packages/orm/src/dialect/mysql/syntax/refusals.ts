import { QueryDefinitionError } from '../../../errors.js';
import { type Feature, Refusals } from '../../refusals.js';

export const refusals: Refusals = new Refusals('MySQL', {
  schema: 'Name the database in the URL instead.',
  indexMethod: 'Remove it: every index is a B-tree.',
  enum: "Remove it. For a column of the server's own ENUM, give its type as sqlType.",
  identityAlways: 'Use identity: true.',
  indexInclude: 'Add those fields to the index itself.',
  indexStorage: 'Remove it.',
  expressionIndex: 'Index a field with generatedAs instead.',
  deferrableUnique: 'Remove the option, and write the rows in an order that meets the constraint.',
  deferrableKey: 'Remove the option, and write the rows in an order that meets the key.',
  unvalidated: 'Mend the rows first, and remove the option.',
  matchFull: 'Add a check that its fields are null together.',
  partialSetNull: "Make its fields nullable, or use 'restrict' or 'cascade'.",
  unscaledDecimalKey: 'Give it a precision and a scale.',
  setDefault: "Use 'setNull' or 'cascade'.",
  longKeys: 'Give its fields a maxLength.',
  oddNames: 'Choose another name.',
  farInstants: 'Use null for a time that never comes.',
  farZonedInstants: 'Leave the zone out, or filter those rows away.',
  wideDecimals:
    'Give the field a precision and a scale within those limits. In an expression, round earlier.',
  search: 'Use icontains, or a FULLTEXT index and a fragment with MATCH.',
  jsonContainsExpression: 'Give contains a value.',
  arrayOrder: 'Sort by another field.',
  collectWindow: 'Use collect() with groupBy(), or over a relation.',
  ddlInTransaction: 'The server would commit the transaction first, so run it outside.',
  deepSubqueries: 'It takes about 60 levels. Run an inner query first, and pass its values.',
  deepCascade: 'Delete the rows that it would reach as well, as with descendantsOf().',
  readBackWithoutKey: 'Give the model a primary key whose value is sent, numbered or a default.',
});

/** What only MariaDB lacks. A URL does not tell the two apart, so these come as the statement runs. */
export const mariadbRefusals: Refusals = new Refusals('MariaDB', {
  skipLockedJoin:
    'It would skip the joined rows too. Filter by a subquery, and load relations with prefetchRelated().',
  longSortKeys: "It sorts by the start of the text only. To accept that, sort by F('name').slice(0, 16000).",
  outerInDerived:
    'Such are a slice in __in or under an aggregate, distinct rows, a filtered window and a tree. Query for each row instead.',
  deepJson: 'Flatten the value.',
});

export function refusal(feature: Feature): QueryDefinitionError {
  return new QueryDefinitionError(refusals.of(feature) ?? (mariadbRefusals.of(feature) as string));
}
