import type { Typing as T } from '@modelsmith/core';
import type { Condition, HintedCondition, HintedConditions } from './conditions.js';
import type { Aggregate, Expression, Referring } from './expressions.js';
import type { Hinted, PathHint } from './hints.js';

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

type Aggregator<Name extends string> = <const Path extends string, Computed = false, Context = never>(
  path: Path | Referring<Path, Computed> | PathHint<Context, Path>,
  options?: { readonly distinct?: boolean },
) => Hinted<Aggregate<Name, NoInfer<Path>, NoInfer<Computed>>, Context>;

/** The functions that build conditions, expressions, aggregates and constraints. Each export has its comment. */
export interface QueryFunctions {
  and<const Parts extends readonly object[], Context = never>(
    ...conditions: HintedConditions<Parts, Context>
  ): Hinted<Condition<NoInfer<Parts>>, Context>;
  or<const Parts extends readonly object[], Context = never>(
    ...conditions: HintedConditions<Parts, Context>
  ): Hinted<Condition<NoInfer<Parts>>, Context>;
  not<const Part extends object, Context = never>(
    condition: HintedCondition<Part, Context>,
  ): Hinted<Condition<readonly [NoInfer<Part>]>, Context>;
  F<const Path extends string, Context = never>(
    path: Path | PathHint<Context, Path>,
  ): Hinted<Expression<NoInfer<Path>, false>, Context>;
  count<const Path extends string = never, Context = never>(
    path?: Path | PathHint<Context, Path>,
    options?: { readonly distinct?: boolean },
  ): Hinted<Aggregate<'count', NoInfer<Path>>, Context>;
  sum: Aggregator<'sum'>;
  avg: Aggregator<'avg'>;
  min: Aggregator<'min'>;
  max: Aggregator<'max'>;
  unique: OnFields<UniqueOptions>;
  index: OnFields<IndexOptions>;
  check(name: string, sql: Sql): Constraint<never>;
}
