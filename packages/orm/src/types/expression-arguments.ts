// The types of the QuerySet parameters that take expressions: each is what was written, or else its faults.
import type { Typing as T } from '@modelsmith/core';
import type { Argument, Arguments, Once } from './arguments.js';
import type { Column, ColumnName } from './columns.js';
import type { ExpressionFault, OperandFault, OrderFault } from './expression-faults.js';
import type { ToFieldKind } from './expression-kinds.js';
import type { Referring } from './expression-trees.js';
import type { Evaluate, Result } from './expression-values.js';
import type { Formula } from './expressions.js';
import type { Fault, Unless } from './faults.js';
import type { HintWhileInferring } from './hints.js';
import type { ExpectedPath } from './paths.js';
import type { KindAt } from './walk.js';

/** A value of `annotate` or `aggregate`. */
export type CheckedComputation<H, A, C> = Once<H, C, ExpectedComputation<H, A, C>>;

type ExpectedComputation<H, A, C> = C extends Referring
  ? Unless<ExpressionFault<H, A, C>, C>
  : C extends T.SqlFragment
    ? C
    : Fault<'Give an aggregate, an F expression or a sql fragment'>;

type PathOf<Order> = Order extends `-${infer Path}` ? Path : Order;

/** Before anything is typed, both directions are offered. */
type Sign<Order> = Order extends '' ? '' | '-' : Order extends `-${string}` ? '-' : '';

type ExpectedOrder<H, A, Order> = [Order] extends [string]
  ? ExpectedPath<H, A, PathOf<Order>, 'value', Sign<Order>>
  : Unless<OrderFault<H, A, Order>, Order>;

/** An order as it was written, or what could stand in its place. */
export type CheckedOrder<H, A, Order> = Argument<H, Order, ExpectedOrder<H, A, Order>>;

type ExpectedOrders<H, A, List> = { readonly [I in keyof List]: ExpectedOrder<H, A, List[I]> };

/** The type of a list of orders. */
export type Orders<H, A, List extends readonly unknown[]> = Arguments<List, ExpectedOrders<H, A, List>>;

type ExpectedDefault<H, Order> = Order extends string
  ? ExpectedOrder<H, unknown, Order>
  : ExpectedOrders<H, unknown, Order>;

/** The type of the option `orderBy`: one path or a list. `Parameters<…>` passes both, and could not infer both back. */
export type DefaultOrder<H, Order> = Argument<
  H,
  Order,
  string | readonly string[] extends Order ? string : ExpectedDefault<H, Order>
>;

/** The type of the parameter of `scalar`. */
export type CheckedScalar<H, A, Of> = Argument<
  H,
  Of,
  [Of] extends [string] ? ExpectedPath<H, A, Of, 'single'> : Unless<ExpressionFault<H, A, Of>, Of>
>;

/** Whether it gives one value over all rows, and so has one even where there are none. */
type IsTotal<Of> =
  Of extends Referring<string, unknown, infer Tree>
    ? Tree extends ['aggregate', ...unknown[]]
      ? true
      : Tree extends ['call', unknown, infer First, infer Others, unknown]
        ? IsTotal<First | Others>
        : Tree extends ['cast', infer Inner, ...unknown[]]
          ? IsTotal<Inner>
          : never
    : never;

/** What `scalar` gives on a query that is grouped by the paths `G`. */
export type Scalar<H, A, G, Of> =
  Result<H, A, Of extends string ? Referring<Of, false> : Of> extends { kind: infer Kind; value: infer Value }
    ? Formula<['known', ToFieldKind<Kind>, Value | ([G, true] extends [never, IsTotal<Of>] ? never : null)]>
    : never;

/** Constants in a `when` are held to the field's choices. */
type ChoiceFault<V, Allowed> = V extends { kind: 'constant'; value: infer Value }
  ? Value extends string
    ? string extends Value
      ? never
      : Value extends Allowed
        ? never
        : `'${Value}' is not one of the field's choices`
    : never
  : never;

type AssignmentFault<H, Key, Given> =
  | OperandFault<H, unknown, Given, KindAt<H, unknown, Key>>
  | ([Key, KindAt<H, unknown, Key>] extends [ColumnName<H>, 'text']
      ? ChoiceFault<Evaluate<H, unknown, Given>, T.ValueOf<Column<H, Key>>>
      : never);

type CheckedUpdate<H, Plain, Given> = {
  readonly [K in keyof Given]: K extends keyof Plain
    ? Given[K] extends Referring
      ? Unless<AssignmentFault<H, K, Given[K]>, Given[K]>
      : Plain[K]
    : Fault<`'${K & string}' is not a field`>;
};

type HoldsExpression<Given> = { [K in keyof Given]: Given[K] extends Referring ? true : never }[keyof Given];

/** Stands beside `Plain` in the parameter of `update`, and takes the values that hold expressions of any form. */
export type Assignments<H, Plain, Given> = H extends unknown
  ?
      | Argument<H, Given, true extends HoldsExpression<Given> ? CheckedUpdate<H, Plain, Given> : never>
      | HintWhileInferring<Given, H, unknown>
  : never;
