/** How far a query may go. Each is well above real use, and refused at once when passed. */
export const LIMITS = {
  /** Relations in one path. */
  pathDepth: 16,
  /** Levels of `and`, `or`, `not` and subqueries, taken together. Also those of refined prefetches. */
  nesting: 100,
  /** Keys and fragments in all the filters of a query and of its subqueries. */
  conditions: 10_000,
  /** Methods and aggregates in one expression, with those of the annotations that it names. */
  operations: 100,
  /** Branches of one `when`. */
  branches: 1000,
  /** Keys in one path into JSON. */
  jsonKeys: 32,
  /** Digits for `round`, on either side of the point. */
  roundedDigits: 30,
  /** Items in one `orderBy` or `partitionBy`. */
  orderings: 100,
  /** Named values in a row: annotations, aggregates, groups, or the paths of `values`. */
  outputs: 1000,
  /** Characters in the text of a search, which the database parses in more than linear time. */
  searchText: 10_000,
  /** Rows in one page. */
  pageSize: 10_000,
} as const;
