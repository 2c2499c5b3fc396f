/** How far a query may go. Each is well above real use, and refused at once when passed. */
export const LIMITS = {
  /** Relations in one path. */
  pathDepth: 16,
  /** Levels of `and`, `or` and `not`, of arithmetic, or of subqueries. */
  nesting: 100,
  /** Keys and fragments in one `filter` or `exclude`. */
  conditions: 10_000,
  /** Rows in one page. */
  pageSize: 10_000,
} as const;
