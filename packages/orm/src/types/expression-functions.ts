import type { Typing as T, ValueField } from '@modelsmith/core';
import type { HintedCondition, Suggesting } from './conditions.js';
import type { Operand } from './expression-methods.js';
import type { Referring } from './expression-trees.js';
import type { Aggregate, Expression, Formula, Only, Order, WindowFunction } from './expressions.js';
import type { Hint, Hinted, PathHint } from './hints.js';
import type { HintedOptions } from './option-hints.js';

/** A `when` that can take further branches. Without `else`, it is `null` where no condition holds. */
export interface Case<out Conditions = unknown, out Results = unknown>
  extends Expression<string, true, ['case', Conditions, Results | null]> {
  /**
   * Adds a branch. The first one whose condition holds gives the value.
   * @example
   * when({ year__lt: 1900 }, 'old').when({ year__lt: 2000 }, 'recent');
   */
  when<const Condition extends object, const Result extends Operand, Context = never>(
    condition: HintedCondition<Condition, Context>,
    result: Result | Hint<Context>,
  ): Hinted<Case<Conditions | NoInfer<Condition>, Results | NoInfer<Result>>, Context>;
  /**
   * The value where no condition holds.
   * @example
   * when({ year__lt: 1900 }, 'old').else('new');
   */
  else<const Result extends Operand, Context = never>(
    result: Result | Hint<Context>,
  ): Hinted<Formula<['case', Conditions, Results | NoInfer<Result>]>, Context>;
}

interface AggregateOptions {
  /** Uses each value once. */
  readonly distinct?: boolean;
  /** Uses only the rows that meet a condition. Its keys hold for the child that is aggregated. */
  readonly where?: object;
}

interface CollectOptions extends AggregateOptions {
  /** The order of the items, as for `orderBy`. */
  readonly orderBy?: Order | readonly Order[];
}

/** Options that hold no path are of no use to later checks. */
type Kept<Options> = [Options] extends [never]
  ? unknown
  : [keyof Options] extends ['distinct']
    ? unknown
    : Options;

type AggregatorOptions<Options, Known, Context> = HintedOptions<
  Options,
  Known,
  Context,
  Suggesting<Options['where' & keyof Options], Context>
>;

type Aggregator<Name extends string, Known = AggregateOptions> = <
  const Path extends string,
  Computed = false,
  Tree = unknown,
  const Options extends Only<Options, Known> = never,
  Context = never,
>(
  of: Path | Referring<Path, Computed, Tree> | PathHint<Context, Path>,
  options?: AggregatorOptions<Options, Known, Context>,
) => Hinted<
  Aggregate<Name, NoInfer<Path>, NoInfer<Computed>, NoInfer<Tree>, Kept<NoInfer<Options>>>,
  Context
>;

type Neighbour = <const Path extends string, Computed = false, Tree = unknown>(
  of: Path | Referring<Path, Computed, Tree>,
  by?: number,
) => WindowFunction<['neighbour', Expression<NoInfer<Path>, NoInfer<Computed>, NoInfer<Tree>>]>;

type Ranking = () => WindowFunction<['known', 'integer', number]>;

type TreeWalk = <const Relation extends string, Start extends NonNullable<unknown>, Context = never>(
  relation: Relation | PathHint<Context, Relation, 'relation'>,
  start: Start,
  options?: {
    /** Also takes the row that the walk starts from. */
    readonly includeSelf?: boolean;
  },
) => Hinted<Formula<['walk', NoInfer<Relation>, Extract<NoInfer<Start>, Referring>]>, Context>;

/** The functions that start an expression. Each export has its comment. */
export interface ExpressionFunctions {
  F<const Path extends string, Context = never>(
    path: Path | PathHint<Context, Path>,
  ): Hinted<Expression<NoInfer<Path>, false>, Context>;
  value<const Value extends Operand>(constant: Value): Formula<['constant', NoInfer<Value>]>;
  when<const Condition extends object, const Results extends readonly [result?: Operand], Context = never>(
    condition: HintedCondition<Condition, Context>,
    ...result: Results | readonly [Hint<Context>]
  ): Hinted<
    Results extends readonly [infer Result]
      ? Case<NoInfer<Condition>, Result>
      : Formula<['condition', NoInfer<Condition>]>,
    Context
  >;
  typed<Value, Kind extends string>(
    field: ValueField<Value, Kind, string>,
    fragment: T.SqlFragment,
  ): Formula<['known', NoInfer<Kind>, NoInfer<Value>]>;
  count<
    const Path extends string = never,
    Computed = false,
    Tree = unknown,
    const Options extends Only<Options, AggregateOptions> = never,
    Context = never,
  >(
    of?: Path | Referring<Path, Computed, Tree> | PathHint<Context, Path>,
    options?: AggregatorOptions<Options, AggregateOptions, Context>,
  ): Hinted<
    Aggregate<'count', NoInfer<Path>, NoInfer<Computed>, NoInfer<Tree>, Kept<NoInfer<Options>>>,
    Context
  >;
  count<const Options extends Only<Options, { readonly where: object }>>(
    options: Options,
  ): Aggregate<'count', never, false, unknown, NoInfer<Options>>;
  sum: Aggregator<'sum'>;
  avg: Aggregator<'avg'>;
  min: Aggregator<'min'>;
  max: Aggregator<'max'>;
  collect: Aggregator<'collect', CollectOptions>;
  rowNumber: Ranking;
  rank: Ranking;
  denseRank: Ranking;
  lag: Neighbour;
  lead: Neighbour;
  outer(of: string | Referring): Formula<['known', 'annotation', unknown]>;
  exists(query: { toSQL(): unknown; valuesList: unknown }): Formula<['known', 'boolean', boolean]>;
  descendantsOf: TreeWalk;
  ancestorsOf: TreeWalk;
}
