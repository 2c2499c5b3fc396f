import type { Typing as T } from '@modelsmith/core';
import type { Condition } from './conditions.js';
import type { Aggregate, Expression, Referring } from './expressions.js';

/** A constraint or an index on these fields, for the `constraints` option. */
export interface Constraint<out Field extends string = string> {
  /** Exists only in the types. */
  readonly '~fields': readonly Field[];
}

type Sql = string | T.SqlFragment;

interface UniqueOptions {
  /** The constraint's name. By default it is derived from the table and the columns. */
  readonly name?: string;
  /** Limits it to the rows that meet this SQL condition. */
  readonly where?: Sql;
  /** Treats NULLs as equal to each other. */
  readonly nullsNotDistinct?: boolean;
}

interface IndexOptions extends Pick<UniqueOptions, 'name' | 'where'> {
  /** Makes the index unique. */
  readonly unique?: boolean;
  /** The index method, such as `'gin'`. */
  readonly using?: string;
}

/** The constraint on `Names` keeps them as literals; an options object among them is dropped. */
type OnFields<Options> = <
  const Names extends readonly [string, ...string[]] | readonly [string, ...string[], Options],
>(
  ...fields: Names
) => Constraint<Extract<Names[number], string>>;

type Aggregator<Name extends string> = <const Path extends string, Computed = false>(
  path: Path | Referring<Path, Computed>,
) => Aggregate<Name, NoInfer<Path>, NoInfer<Computed>>;

/** The functions that build conditions, expressions, aggregates and constraints. */
export interface QueryFunctions {
  /** Holds where all the conditions do. */
  and<const Parts extends readonly object[]>(...conditions: Parts): Condition<NoInfer<Parts>>;
  /** Holds where any of the conditions does. */
  or<const Parts extends readonly object[]>(...conditions: Parts): Condition<NoInfer<Parts>>;
  /** Holds for exactly the rows that the condition leaves out, NULLs included. */
  not<const Part extends object>(condition: Part): Condition<readonly [NoInfer<Part>]>;
  /** Refers to a column, in a filter, an update, an annotation or an order: `F('views').add(1)`. */
  F<const Path extends string>(path: Path): Expression<NoInfer<Path>, false>;
  /** Counts rows, or the values at a path that are not NULL. */
  count<const Path extends string = never>(
    path?: Path,
    options?: { readonly distinct?: boolean },
  ): Aggregate<'count', NoInfer<Path>>;
  /** The sum of the values at a path or of an `F` expression, in the field's type; `null` if there are none. */
  sum: Aggregator<'sum'>;
  /** The mean of the values at a path: a string for decimals and bigints; `null` if there are none. */
  avg: Aggregator<'avg'>;
  /** The least value at a path; `null` if there is none. */
  min: Aggregator<'min'>;
  /** The greatest value at a path; `null` if there is none. */
  max: Aggregator<'max'>;
  /** A unique constraint on these fields. An options object may follow them. */
  unique: OnFields<UniqueOptions>;
  /** An index on these fields. An options object may follow them. */
  index: OnFields<IndexOptions>;
  /** A named check constraint. */
  check(name: string, sql: Sql): Constraint<never>;
}
