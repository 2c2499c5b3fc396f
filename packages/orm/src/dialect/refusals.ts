// What a database cannot do is refused by name, and never approximated. Shared code asks before it uses a feature:
//
//   dialect.refusals.check('skipLocked');
//   // QueryDefinitionError: SQLite does not support forUpdate({ skipLocked }). One transaction writes at a time, …
//
// Each feature is a row of the table in docs/databases.md, and the tests hold the two to each other.
import { QueryDefinitionError } from '../errors.js';

/** The features that some database lacks, as messages and the table spell them. */
export const FEATURES = {
  schema: "the model option 'schema'",
  indexMethod: "the index option 'using'",
  enum: "the field option 'enum'",
  identityAlways: "identity: 'always'",
  identityOutsideKey: 'a numbered field that is not the whole primary key',
  instantPrecision: 'a dateTime precision other than 3',
  indexInclude: "the index option 'include'",
  indexStorage: "the index option 'storage'",
  deferrableUnique: 'a deferrable unique constraint',
  unvalidated: 'validated: false',
  matchFull: "match: 'full'",
  partialSetNull: 'setNull on a composite key that has a required field',
  unscaledDecimalKey: 'a key that is a decimal without a precision',
  wideDecimalSql: 'checks, indexes and generated columns that compute with a decimal of over 15 digits',
  deepSubqueries: 'very deeply nested subqueries',
  search: 'full-text search',
  farInstants: 'instants outside the years 1 to 9999',
  skipLocked: 'forUpdate({ skipLocked })',
  noWait: 'forUpdate({ noWait })',
  explainAnalyze: 'explain({ analyze })',
  replicas: 'replicas',
  queryTimeout: 'timeouts.queryMs',
  expressionIndex: 'an index on an expression that is not unique',
  deferrableKey: 'a deferrable foreign key',
  setDefault: "the action 'setDefault'",
  longKeys: 'keys of over 768 characters',
  oddNames: 'names with an emoji, a final space or */',
  wideDecimals: 'decimals without a precision, or beyond 65 digits and 30 places',
  farZonedInstants: 'time zones after the year 2100',
  jsonContainsExpression: 'contains between two JSON expressions',
  arrayOrder: 'sorting by an array',
  collectWindow: 'collect() as a window',
  ddlInTransaction: 'changing tables inside a transaction',
  readBackWithoutKey: 'reading back a written row that has no known key',
  deepCascade: 'a cascade through more than 14 levels',
  outerInDerived: 'outer() in a subquery that needs a derived table',
  skipLockedJoin: 'forUpdate({ skipLocked }) with a join',
  longSortKeys: 'sorting by text of over 16,000 characters',
  deepJson: 'looking inside JSON of 32 levels or more',
} as const;

export type Feature = keyof typeof FEATURES;

export class Refusals {
  readonly #database: string;
  readonly #remedies: Partial<Record<Feature, string>>;

  /** `remedies` has, for each feature that the database lacks, a sentence that says what to do instead. */
  constructor(database: string, remedies: Partial<Record<Feature, string>>) {
    this.#database = database;
    this.#remedies = remedies;
  }

  /** Why a feature cannot be used, or undefined if it can. */
  of(feature: Feature): string | undefined {
    const remedy = this.#remedies[feature];
    return remedy && `${this.#database} does not support ${FEATURES[feature]}. ${remedy}`;
  }

  /** Throws a `QueryDefinitionError` if the database lacks a feature. */
  check(feature: Feature): void {
    if (this.#remedies[feature]) throw this.errorFor(feature);
  }

  /** The error for a feature that the database is known to lack. */
  errorFor(feature: Feature): QueryDefinitionError {
    return new QueryDefinitionError(this.of(feature) ?? FEATURES[feature]);
  }
}
