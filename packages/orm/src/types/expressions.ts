import type { Typing as T } from '@modelsmith/core';
import type { Fault, Unless } from './faults.js';
import type { Hint, Hinted } from './hints.js';
import type { Instead, OfferedInScope, PathFault } from './paths.js';
import type { KindAt, ValueAt } from './walk.js';

/** Where an ordering puts NULLs. */
interface NullsOption {
  readonly nulls?: 'first' | 'last';
}

/** A constant in arithmetic. A string holds a decimal number. */
type Constant = number | bigint | string;

/** `false` for a bare column, `true` for arithmetic, `'fraction'` if a constant in it may have a fraction. */
type Computation = boolean | 'fraction';

type PathIn<Operand> = Operand extends Referring<infer Path extends string> ? Path : never;

type EffectOf<Operand> = Operand extends Constant
  ? `${Operand}` extends `${bigint}`
    ? true
    : 'fraction'
  : Operand extends Referring<string, infer Computed>
    ? true | (Computed & 'fraction')
    : never;

/**
 * A column, or arithmetic on columns, as `F` gives it. The call that takes it checks its paths against the
 * model. `Computed` tells arithmetic from a bare column.
 */
export interface Expression<out Path extends string = string, out Computed = Computation> {
  /** Exists only in the types. */
  readonly '~expression': { path: Path; computed: Computed };
  /** Adds a number or another expression. */
  add<Operand extends Constant | Referring, Context = never>(
    operand: Operand | Hint<Context>,
  ): Hinted<Expression<Path | PathIn<Operand>, (Computed & 'fraction') | EffectOf<Operand>>, Context>;
  /** Subtracts a number or another expression. */
  sub<Operand extends Constant | Referring, Context = never>(
    operand: Operand | Hint<Context>,
  ): Hinted<Expression<Path | PathIn<Operand>, (Computed & 'fraction') | EffectOf<Operand>>, Context>;
  /** Multiplies by a number or another expression. */
  mul<Operand extends Constant | Referring, Context = never>(
    operand: Operand | Hint<Context>,
  ): Hinted<Expression<Path | PathIn<Operand>, (Computed & 'fraction') | EffectOf<Operand>>, Context>;
  /** Divides by a number or another expression. */
  div<Operand extends Constant | Referring, Context = never>(
    operand: Operand | Hint<Context>,
  ): Hinted<Expression<Path | PathIn<Operand>, (Computed & 'fraction') | EffectOf<Operand>>, Context>;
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
export interface Aggregate<
  out Name extends string = string,
  out Path extends string = string,
  out Computed = false,
> {
  /** Exists only in the types. */
  readonly '~aggregate': { name: Name; path: Path; computed: Computed };
}

/** Tells an expression from a value without comparing its methods. */
export interface Referring<Path = string, Computed = Computation> {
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
  PathFault<H, A, Path, 'value'> | (Computed extends false ? never : NotNumeric<H, A, Path>);

type AggregateFault<H, A, Name, Path, Computed> = Name extends 'count'
  ? PathFault<H, A, Path, 'value'>
  : ExpressionFault<H, A, Path, Name extends 'sum' | 'avg' ? true : Computed>;

/** An aggregate, expression or fragment as it is, if its paths are valid. */
export type CheckedComputation<H, A, C> =
  C extends Aggregate<infer Name, infer Path, infer Computed>
    ? Unless<AggregateFault<H, A, Name, Path, Computed>, C>
    : C extends Referring<infer Path, infer Computed>
      ? Unless<ExpressionFault<H, A, Path, Computed>, C>
      : C extends T.SqlFragment
        ? C
        : Fault<'Give an aggregate, an F expression or a sql fragment'>;

/** What `orderBy` takes: a path, with a minus sign to descend, an expression or a sql fragment. */
export type Order = string | Ordering | Referring | T.SqlFragment;

type PathOf<Order> = Order extends `-${infer Path}`
  ? Path
  : Order extends Ordering<infer Path> | Referring<infer Path>
    ? Path
    : Exclude<Order, T.SqlFragment>;

/** Before anything is typed, both directions are offered. */
type Sign<Order> = Order extends '' ? '' | '-' : Order extends `-${string}` ? '-' : '';

/** What is wrong with each of these orders, as messages. */
type OrderFault<H, A, Order> = PathFault<H, A, PathOf<Order>, 'value'>;

/** An order as it was written, or what could stand in its place. */
export type CheckedOrder<H, A, Order> = [OrderFault<H, A, Order>] extends [never]
  ? Order | OfferedInScope<H, A, PathOf<Order>, 'value', Sign<Order>>
  : [H, Order] extends [infer Model, infer Written]
    ? [Written] extends [string]
      ? Instead<Model, A, PathOf<Written>, 'value', Sign<Written>>
      : OrderFault<Model, A, Written>
    : never;

/** The type of a list of orders. */
export type Orders<H, A, List extends readonly unknown[]> = [OrderFault<H, A, List[number]>] extends [never]
  ? List
  : [H, List] extends [infer Model, infer Written extends readonly unknown[]]
    ? { readonly [I in keyof Written]: CheckedOrder<Model, A, Written[I]> }
    : never;

type KindsAt<H, A, Path> = Path extends unknown ? KindAt<H, A, Path> : never;

type ValuesAt<H, A, Path> = Path extends unknown ? ValueAt<H, A, Path> : never;

/** Postgres computes in the widest type of the operands. */
type Arithmetic<Kinds, Values, Computed> =
  | ('float' extends Kinds
      ? number
      : [Values & string] extends [never]
        ? [Values & bigint] extends [never]
          ? number
          : bigint | ('fraction' extends Computed ? string : never)
        : string)
  | (Values & null);

type ExpressionValue<H, A, Path, Computed> = [Computed] extends [false]
  ? ValuesAt<H, A, Path>
  : Arithmetic<KindsAt<H, A, Path>, ValuesAt<H, A, Path>, Computed>;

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
  C extends Aggregate<infer Name, infer Path, infer Computed>
    ? Name extends 'count'
      ? number
      : AggregateValue<Name, Exclude<ExpressionValue<H, A, Path, Computed>, null>>
    : C extends Referring<infer Path, infer Computed>
      ? ExpressionValue<H, A, Path, Computed>
      : C extends { readonly _: { readonly type: infer Value } }
        ? Value
        : unknown;

/** The value of each named aggregate, expression or fragment. */
export type ComputedRow<H, A, Named> = Named extends unknown
  ? { -readonly [K in keyof Named]: ComputedValue<H, A, Named[K]> }
  : never;
