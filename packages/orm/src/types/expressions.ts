import type { Typing as T } from '@modelsmith/core';
import type { Checked, PathFault, Unless } from './paths.js';
import type { Fault, KindAt, ValueAt } from './walk.js';

/** Where an ordering puts NULLs. */
interface NullsOption {
  readonly nulls?: 'first' | 'last';
}

/** A constant in arithmetic. A string holds a decimal number. */
type Constant = number | bigint | string;

/**
 * A column, or arithmetic on columns, as `F` gives it. The call that takes it checks its paths against the
 * model. `Computed` tells arithmetic from a bare column.
 */
export interface Expression<out Path extends string = string, out Computed extends boolean = boolean> {
  /** Exists only in the types. */
  readonly '~expression': { path: Path; computed: Computed };
  /** Adds a number or another expression. */
  add<Other extends string = never>(
    operand: Constant | Expression<Other>,
  ): Expression<Path | NoInfer<Other>, true>;
  /** Subtracts a number or another expression. */
  sub<Other extends string = never>(
    operand: Constant | Expression<Other>,
  ): Expression<Path | NoInfer<Other>, true>;
  /** Multiplies by a number or another expression. */
  mul<Other extends string = never>(
    operand: Constant | Expression<Other>,
  ): Expression<Path | NoInfer<Other>, true>;
  /** Divides by a number or another expression. */
  div<Other extends string = never>(
    operand: Constant | Expression<Other>,
  ): Expression<Path | NoInfer<Other>, true>;
  /** An ascending order for `orderBy`. */
  asc(options?: NullsOption): Ordering<Path>;
  /** A descending order for `orderBy`. */
  desc(options?: NullsOption): Ordering<Path>;
}

/** An expression with a direction, for `orderBy`. */
export interface Ordering<out Path extends string = string> {
  /** Exists only in the types. */
  readonly '~ordering': Path;
}

/** A call of `count`, `sum`, `avg`, `min` or `max`. */
export interface Aggregate<out Name extends string = string, out Path extends string = string> {
  /** Exists only in the types. */
  readonly '~aggregate': { name: Name; path: Path };
}

/** Tells an expression from a value without comparing its methods. */
export interface Referring<Path = string, Computed = boolean> {
  readonly '~expression': { path: Path; computed: Computed };
}

/** The kinds of field that arithmetic takes. The kind of an annotation is not known. */
export type NumericKind =
  'integer' | 'bigInteger' | 'float' | 'decimal' | 'version' | 'annotation' | 'custom';

type NotNumeric<H, A, Path> = Path extends string
  ? KindAt<H, A, Path> extends NumericKind
    ? never
    : `'${Path}' is not a number`
  : never;

/** What is wrong with the paths of an expression. */
export type ExpressionFault<H, A, Path, Computed> =
  PathFault<H, A, Path, 'value'> | (Computed extends true ? NotNumeric<H, A, Path> : never);

type AggregateFault<H, A, Name, Path> = Name extends 'count'
  ? PathFault<H, A, Path, 'counted'>
  : ExpressionFault<H, A, Path, Name extends 'sum' | 'avg' ? true : false>;

/** An aggregate, expression or fragment as it is, if its paths are valid. */
export type CheckedComputation<H, A, C> =
  C extends Aggregate<infer Name, infer Path>
    ? Unless<AggregateFault<H, A, Name, Path>, C>
    : C extends Referring<infer Path, infer Computed>
      ? Unless<ExpressionFault<H, A, Path, Computed>, C>
      : C extends T.SqlFragment
        ? C
        : Fault<'Give an aggregate, an F expression or a sql fragment'>;

type CheckedOrder<H, A, Order> = Order extends string
  ? Order extends `-${infer Path}`
    ? Checked<H, A, Path, 'value', '-'>
    : Checked<H, A, Order, 'value'>
  : Order extends Ordering<infer Path>
    ? Unless<PathFault<H, A, Path, 'value'>, Order>
    : Order extends Referring
      ? CheckedComputation<H, A, Order>
      : Fault<'Give a path or an F expression'>;

/** The constraint of the arguments of `orderBy`, in terms of those arguments. */
export type Orders<H, A, List> = readonly unknown[] & {
  readonly [I in keyof List]: CheckedOrder<H, A, List[I]>;
};

type KindsAt<H, A, Path> = Path extends unknown ? KindAt<H, A, Path> : never;

type ValuesAt<H, A, Path> = Path extends unknown ? ValueAt<H, A, Path> : never;

/** Postgres computes in the widest type of the operands. */
type Arithmetic<Kinds, Values> =
  | ('float' extends Kinds
      ? number
      : [Values & string] extends [never]
        ? [Values & bigint] extends [never]
          ? number
          : bigint
        : string)
  | (Values & null);

/** A sum is no longer one of its field's choices. */
type Total<Value> = unknown extends Value
  ? unknown
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : string;

type AggregateValue<Name, Value> = Name extends 'sum'
  ? Total<Value> | null
  : Name extends 'avg'
    ? (unknown extends Value ? unknown : Value extends number ? number : string) | null
    : Value | null;

type ComputedValue<H, A, C> =
  C extends Aggregate<infer Name, infer Path>
    ? Name extends 'count'
      ? number
      : AggregateValue<Name, Exclude<ValueAt<H, A, Path>, null>>
    : C extends Referring<infer Path, infer Computed>
      ? Computed extends true
        ? Arithmetic<KindsAt<H, A, Path>, ValuesAt<H, A, Path>>
        : ValueAt<H, A, Path>
      : C extends { readonly _: { readonly type: infer Value } }
        ? Value
        : unknown;

/** The value of each named aggregate, expression or fragment. */
export type ComputedRow<H, A, Named> = Named extends unknown
  ? { -readonly [K in keyof Named]: ComputedValue<H, A, Named[K]> }
  : never;
