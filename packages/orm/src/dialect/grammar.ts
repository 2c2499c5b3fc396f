// The part of a dialect that spells reads. `sql/` writes what all databases share, such as joins, EXISTS and
// names in double quotes, and asks the grammar for the rest. For `filter({ id__in: [1, 2] })`, `inList` gives
//
//   Postgres   "books"."id" = any($1)
//   SQLite     "books"."id" in (select value from json_each(?))
import type { SQL } from 'drizzle-orm';
import type { ValueType } from './values.js';

/** A value in a statement, with its type. */
export interface TypedSql extends ValueType {
  readonly sql: SQL;
  readonly origin: 'column' | 'parameter' | 'computed';
}

/** `ne` takes NULL for a value like any other. `contains` and `overlap` are for arrays and JSON. */
export type ValueOperator = 'exact' | 'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'overlap';

/** `like` and `ilike` take what `Values.pattern` gives. */
export type TextOperator = 'iexact' | 'like' | 'ilike' | 'regex';

/** `keepKey` is the lock that an UPDATE takes, which lets others go on referring to the row. */
export type RowLock = 'wait' | 'skipLocked' | 'noWait' | 'keepKey';

export interface Direction {
  readonly descending: boolean;
  /** Undefined where the value is never NULL. */
  readonly nulls: 'first' | 'last' | undefined;
}

/** The children of one row, to be selected as one value. */
export interface NestedList {
  readonly values: readonly TypedSql[];
  /** The children's own nested lists. */
  readonly lists: readonly SQL[];
  /** Sort keys. */
  readonly order: readonly SQL[];
  /** The FROM and WHERE clauses. */
  readonly rows: SQL;
}

/** A row of an enclosing query. */
export interface OuterRow {
  /** What the enclosing query calls it. */
  readonly name: SQL;
  /** The name of its table, by which a fragment may know it. */
  readonly table: string;
  readonly columns: readonly string[];
}

export interface Grammar {
  /** A numbered parameter is sent once however often it is used. A `?` is sent for each use. */
  readonly placeholders: '$1' | '?';
  /** Whether `(a, b) > (?, ?)` can use an index. */
  readonly indexesRowComparisons: boolean;
  /** Ends a select of fragments, so that it fails unless they are aggregates. */
  readonly oneGroup: SQL;

  /** A parameter that holds what a codec of this type has encoded. */
  parameter(slot: SQL, type: ValueType): SQL;
  /** A value in the form in which its codec expects it to arrive. */
  selectable(value: SQL, type: ValueType): SQL;
  /** A value as exact text, which its codec's `fromText` reads. */
  printed(value: SQL, type: ValueType): SQL;

  /** The form in which `=` and `<` are right for a value: against `other`, or else among its own kind. */
  comparable(value: TypedSql, other?: ValueType): SQL;
  /** Where DISTINCT can leave two forms of one value, such as 1.5 and 1.50: what to group its rows by as well. */
  distinctKeys?(values: readonly TypedSql[]): SQL[];
  compare(operator: ValueOperator, left: TypedSql, right: TypedSql): SQL;
  matchText(operator: TextOperator, left: TypedSql, right: SQL): SQL;
  /** Whether a value is among those of a parameter that `Values.list` made. */
  inList(value: TypedSql, list: SQL): SQL;

  /** A computed value in the form that a column stores. One that does not fit there is an error. */
  assigned(value: TypedSql, column: ValueType): SQL;
  /** A fragment inside a subquery, in which bare names must mean the columns of an outer row. */
  onOuterRow(fragment: SQL, row: OuterRow): SQL;
  /** A subquery whose one value `Values.nestedRows` reads. */
  nestedList(list: NestedList): SQL;

  sortKey(value: TypedSql, direction: Direction): SQL;
  /** The clauses that follow ORDER BY, with a space before them. */
  slice(limit: SQL | undefined, offset: SQL | undefined): SQL;
  /** The clause that locks the rows of one table, and not of those that it joins. */
  lock(lock: RowLock, from: { readonly table: string; readonly joins: boolean }): SQL;
  /** A select that has a slice or a lock, made fit to stand in `in (…)`. */
  subquery(rows: SQL, traits: { readonly locked: boolean; readonly alias: SQL }): SQL;

  /** A statement whose rows each end with a line of the plan of another. */
  explain(statement: string, options: { readonly analyze: boolean }): string;
}

/** The operators that all databases spell alike. */
export const COMPARISONS = { exact: '=', gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;
