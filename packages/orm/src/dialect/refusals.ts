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
