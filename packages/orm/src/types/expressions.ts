// The types that the builders of expressions give. `expression-trees.ts` says what they remember.
import type { Typing as T } from '@modelsmith/core';
import type { ExpressionMethods } from './expression-methods.js';
import type { Ordering, Referring } from './expression-trees.js';
import type { Hinted } from './hints.js';
import type { HintedOptions } from './option-hints.js';

/**
 * A value that the database computes for each row. It names no model: the call that takes it checks its paths
 * and kinds. `Expression<'price'>` is that column or arithmetic on it, and `Expression` is any expression.
 */
export interface Expression<
  out Path extends string = string,
  out Computed = boolean | 'fraction',
  out Tree = unknown,
> extends ExpressionMethods {
  /** Exists only in the types. */
  readonly '~expression': { path: Path; computed: Computed; tree: Tree };
}

/** An expression that keeps a tree. The conditional type drops this alias, which users cannot name. */
export type Formula<Tree> = [Tree] extends [infer Kept] ? Expression<string, true, Kept> : never;

/** What `orderBy` takes: a path, with a minus sign to descend, an expression or a sql fragment. */
export type Order = string | Ordering | Referring | T.SqlFragment;

interface WindowOptions {
  /** Rows see only those that agree with them on these paths or expressions. */
  readonly partitionBy?: string | Referring | readonly (string | Referring)[];
  /** The order of the rows, as for `orderBy`. */
  readonly orderBy?: Order | readonly Order[];
  /** How many rows before and after the current one an aggregate sees. `null` is all of them. */
  readonly rows?: readonly [before: number | null, after: number | null];
}

/** Refuses the keys that a mistyped option adds to an inferred object. */
export type Only<Options, Known> = Known & { readonly [K in Exclude<keyof Options, keyof Known>]: never };

/** A function of other rows, such as `rank()`, that has yet to be given its window. */
export interface WindowFunction<out Tree = unknown> {
  /**
   * Computes it for each row over the rows that the query picks, or over a part of them.
   * @example
   * Book.objects.annotate({ place: rank().over({ partitionBy: 'author', orderBy: '-views' }) });
   */
  over<const Options extends Only<Options, WindowOptions> = T.Empty, Context = never>(
    options?: HintedOptions<Options, WindowOptions, Context>,
  ): Hinted<Formula<['window', Tree, NoInfer<Options>]>, Context>;
}

type AggregateTree<Name, Path extends string, Computed, Tree, Options> = [
  'aggregate',
  Name,
  Expression<Path, Computed, Tree>,
  Options,
];

/** A call of `count`, `sum`, `avg`, `min`, `max` or `collect`. */
export interface Aggregate<
  out Name extends string = string,
  out Path extends string = string,
  out Computed = false,
  out Tree = unknown,
  out Options = unknown,
> extends Expression<string, true, AggregateTree<Name, Path, Computed, Tree, Options>>,
    WindowFunction<AggregateTree<Name, Path, Computed, Tree, Options>> {}
