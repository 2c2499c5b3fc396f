// What is wrong with an expression, as messages. Each type is `never` if nothing is.
import type { Typing as T } from '@modelsmith/core';
import type { NumberKind } from '../dialect/kinds.js';
import type { AGGREGATES, CASTS, OPERATIONS } from '../dialect/operations.js';
import type { ConditionFault } from './conditions.js';
import type {
  FromFieldKind,
  HeldKind,
  KindsIn,
  Leading,
  Typed,
  ValueOfKind,
  WithKind,
} from './expression-kinds.js';
import type { Ordering, Referring } from './expression-trees.js';
import type { Evaluate, Others } from './expression-values.js';
import type { PathFault } from './paths.js';
import type { Walk } from './walk.js';

interface Needs {
  number: 'a number';
  whole: 'a whole number';
  text: 'text';
  json: 'JSON';
  dateTime: 'a dateTime';
  calendar: 'a date or a dateTime';
  clock: 'a time or a dateTime';
  temporal: 'a date, a time or a dateTime';
  ordered: 'a value with an order';
  sortable: 'a value with an order';
  single: 'a single value';
  any: 'a value';
}

/** The kinds that an operand can be read as. A JSON key with no schema may hold any number or text. */
type Readings<V extends Typed, Set> = V['kind'] extends 'jsonKey'
  ? Set extends 'sortable'
    ? HeldKind<V['value']>
    :
        | 'json'
        | (unknown extends V['value'] ? 'fraction' | 'text' : never)
        | (V['value'] extends infer Value
            ? Value extends number
              ? 'fraction'
              : Value extends string
                ? 'text'
                : never
            : never)
  : V['kind'] extends 'constant'
    ? Leading<V, 'any'> | (Set extends 'number' ? 'whole' : never)
    : V['kind'];

/** Whether each of these operands is of a kind in the set. What has no known kind is checked at run time. */
type KindFault<V, Set> = V extends Typed
  ? [Readings<V, Set> & (KindsIn<Set> | 'unknown')] extends [never]
    ? `${V['label']} is not ${Needs[Set & keyof Needs]}`
    : never
  : never;

type Family<Kind> = Kind extends NumberKind ? 'number' : Kind extends 'jsonKey' ? 'json' : Kind;

type ConstantOf<Kind> = Kind extends NumberKind
  ? number | bigint | `${number}`
  : Kind extends 'dateTime'
    ? Date | string
    : ValueOfKind<Kind>;

type ConstantFault<Value, Kind, Label extends string> = Value extends ConstantOf<Kind> | null
  ? never
  : [string, Kind] extends [Value, NumberKind]
    ? never
    : `${Label} has another type`;

/** Whether each of these operands can stand beside a value of that kind. */
export type MismatchFault<V, Kind> = V extends Typed
  ? 'unknown' extends Kind | V['kind']
    ? never
    : V['kind'] extends 'constant'
      ? ConstantFault<V['value'], Kind, V['label']>
      : [Family<V['kind']>] extends [Family<Kind>]
        ? never
        : ['jsonKey', Family<Exclude<Kind | V['kind'], 'jsonKey'>>] extends [
              Kind | V['kind'],
              'number' | 'text' | 'boolean',
            ]
          ? never
          : `${V['label']} has another type`
  : never;

/** Operands of two kinds each differ from the other, so a union of kinds is a fault by itself. */
type MixedFault<V extends Typed, Set, Kind = Leading<V, Set>> = Kind extends unknown
  ? MismatchFault<V, Kind>
  : never;

/** What is wrong with each of these expressions. A constant or a fragment has no faults of its own. */
export type ExpressionFault<H, A, Operand> =
  Operand extends Referring<infer Path, infer Arithmetic, infer Tree>
    ? unknown extends Tree
      ?
          | PathFault<H, A, Path, 'value'>
          | ([Arithmetic] extends [false]
              ? never
              : KindFault<Evaluate<H, A, Referring<Path, false>>, 'number'>)
      : TreeFault<H, A, Tree>
    : never;

type TreeFault<H, A, Tree> = Tree extends [
  'call',
  infer Name extends keyof typeof OPERATIONS,
  infer First,
  infer Rest,
  infer On,
]
  ? T.OrElse<
      ExpressionFault<H, A, First | Rest>,
      CallFault<(typeof OPERATIONS)[Name], Evaluate<H, A, First>, Others<H, A, Rest>, On>
    >
  : Tree extends ['aggregate', infer Name extends keyof typeof AGGREGATES, infer Of, infer Options]
    ?
        | T.OrElse<
            ExpressionFault<H, A, Of>,
            Name extends 'count' ? never : KindFault<Evaluate<H, A, Of>, (typeof AGGREGATES)[Name]['takes']>
          >
        | OptionsFault<H, A, Options>
    : Tree extends ['case', infer Conditions, infer Results]
      ?
          | ConditionFault<H, A, Conditions>
          | T.OrElse<ExpressionFault<H, A, Results>, MixedFault<Evaluate<H, A, Results>, 'any'>>
      : Tree extends ['condition', infer Condition]
        ? ConditionFault<H, A, Condition>
        : Tree extends ['window', infer Of, infer Options]
          ? TreeFault<H, A, Of> | OptionsFault<H, A, Options>
          : Tree extends ['shift', infer Of, infer Duration, infer On]
            ? T.OrElse<
                ExpressionFault<H, A, Of | Duration[keyof Duration]>,
                KindFault<Evaluate<H, A, Of>, On> | KindFault<Others<H, A, Duration[keyof Duration]>, 'whole'>
              >
            : Tree extends ['cast', infer Of, infer Kind, unknown]
              ? T.OrElse<
                  ExpressionFault<H, A, Of>,
                  CastFault<WithKind<Evaluate<H, A, Of>>, Family<FromFieldKind<Kind>>>
                >
              : Tree extends ['keys', infer Of, unknown]
                ? T.OrElse<ExpressionFault<H, A, Of>, KindFault<Evaluate<H, A, Of>, 'json'>>
                : Tree extends ['neighbour' | 'constant', infer Of]
                  ? ExpressionFault<H, A, Of>
                  : Tree extends ['walk', infer Relation extends string, infer Start]
                    ?
                        | T.OrElse<PathFault<H, unknown, Relation, 'relation'>, WalkFault<H, Relation>>
                        | ExpressionFault<H, A, Start>
                    : never;

type CallFault<
  D extends { takes: readonly string[]; gives: string },
  First extends Typed,
  Rest extends Typed,
  On,
> = T.OrElse<
  KindFault<First, T.OrElse<On, D['takes'][0]>>,
  D['gives'] extends 'common'
    ? T.OrElse<
        KindFault<Exclude<Rest, { kind: 'constant' }>, D['takes'][0]>,
        MixedFault<First | Rest, D['takes'][0]>
      >
    : KindFault<Rest, D['takes'] extends readonly [...unknown[], infer Last] ? Last : never>
>;

type CastFault<V extends Typed, To, From = Family<V['kind']>> = [To] extends [
  From | (typeof CASTS)[From & keyof typeof CASTS][number],
]
  ? never
  : From extends 'unknown'
    ? never
    : `${V['label']} cannot be cast to this field`;

/** A relation to the model itself can be followed once more from its end. */
type WalkFault<H, Relation extends string> =
  Walk<H, unknown, `${Relation}__${Relation}`> extends { '~fault': unknown }
    ? `'${Relation}' does not lead back to this model`
    : never;

type ItemsOf<Given> = Given extends readonly (infer Item)[] ? Item : Given;

type OptionsFault<H, A, Options> =
  | (Options extends { readonly where: infer Where } ? ConditionFault<H, A, Where> : never)
  | (Options extends { readonly orderBy: infer Order } ? OrderFault<H, A, ItemsOf<Order>> : never)
  | (Options extends { readonly partitionBy: infer Parts } ? OrderFault<H, A, ItemsOf<Parts>> : never);

/** What is wrong with each of these orders. */
export type OrderFault<H, A, Order> = Order extends string
  ? PathFault<H, A, Order extends `-${infer Path}` ? Path : Order, 'value'>
  : Order extends Ordering<infer Path, infer Of>
    ? unknown extends Of
      ? PathFault<H, A, Path, 'value'>
      : ExpressionFault<H, A, Of>
    : ExpressionFault<H, A, Order>;

/** What is wrong with an expression that is compared with, or stored in, a field of that kind. */
export type OperandFault<H, A, Operand, FieldKind> = T.OrElse<
  ExpressionFault<H, A, Operand>,
  MismatchFault<Evaluate<H, A, Operand>, FromFieldKind<FieldKind>>
>;
