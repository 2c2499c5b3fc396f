// The kind and the value of an expression, on the model `H` with the annotations `A`.
import type { AGGREGATES, OPERATIONS } from '../dialect/operations.js';
import type {
  Common,
  CommonKind,
  Computed,
  FromFieldKind,
  HeldKind,
  NullAs,
  NullIn,
  ToFieldKind,
  Typed,
  ValueAs,
  ValueOfKind,
  Wider,
  WithKind,
} from './expression-kinds.js';
import type { Referring } from './expression-trees.js';
import type { Carried, Link } from './relations.js';
import type { JsonMember } from './steps.js';
import type { KindAt, KindKey, ValueAt, Walk } from './walk.js';

/** Inside an aggregate, a to-many path has a child for certain. */
type Row = 'own' | 'child';

type ChildValue<H, A, Path, Null = never> = Path extends `${infer Name}__${infer Rest}`
  ? Walk<H, A, Name> extends { link: infer L extends Link; via: infer Via }
    ? ChildValue<
        L['target'],
        Carried<L['through']>,
        Rest,
        'many' extends Via ? never : Null | ('nullable' extends Via ? null : never)
      >
    : ValueAt<H, A, Path> | Null
  : Walk<H, A, Path> extends { via: infer Via; value: infer Value }
    ? 'many' extends Via
      ? Value
      : ValueAt<H, A, Path> | Null
    : unknown;

type OfPath<H, A, Path, In> = Path extends string
  ? Typed<
      FromFieldKind<KindAt<H, A, Path>>,
      In extends 'child' ? ChildValue<H, A, Path> : ValueAt<H, A, Path>,
      `'${Path}'`
    >
  : never;

/** An expression, a fragment or a constant. */
export type Evaluate<H, A, Operand, In extends Row = 'own'> =
  Operand extends Referring<infer Path, infer Arithmetic, infer Tree>
    ? unknown extends Tree
      ? [Arithmetic] extends [false]
        ? OfPath<H, A, Path, In>
        : Common<
            OfPath<H, A, Path, In> | ('fraction' extends Arithmetic ? Typed<'constant', number> : never),
            'number'
          >
      : OfTree<H, A, Tree, In>
    : Operand extends { readonly _: { readonly type: infer Value }; getSQL(): unknown }
      ? Computed<'unknown', Value>
      : Typed<'constant', Operand, 'This constant'>;

/** A bare bigint takes the kind beside it, as any whole number does. */
export type Others<H, A, Operands, In extends Row = 'own'> = Evaluate<
  H,
  A,
  Operands extends bigint ? 0 : Operands,
  In
>;

type OfTree<H, A, Tree, In extends Row> = Tree extends [
  'call',
  infer Name extends keyof typeof OPERATIONS,
  infer First,
  infer Rest,
  unknown,
]
  ? OfCall<(typeof OPERATIONS)[Name], Name, Evaluate<H, A, First, In>, Others<H, A, Rest, In>>
  : Tree extends ['aggregate', infer Name extends keyof typeof AGGREGATES, infer Of, unknown]
    ? Name extends 'count'
      ? Computed<'whole', number>
      : OfAggregate<(typeof AGGREGATES)[Name]['gives'], WithKind<Evaluate<H, A, Of, 'child'>>, null>
    : Tree extends ['known', infer Kind, infer Value]
      ? Computed<FromFieldKind<Kind>, Value>
      : Tree extends ['case', unknown, infer Results]
        ? OfCase<Evaluate<H, A, Results, In>>
        : Tree extends ['window', infer Of, infer Options]
          ? OfWindow<H, A, Of, Options>
          : Tree extends ['shift', infer Of, infer Duration, unknown]
            ? Shifted<WithKind<Evaluate<H, A, Of, In>>, Others<H, A, Duration[keyof Duration], In>>
            : Tree extends ['cast', infer Of, infer Kind, infer Value]
              ? Computed<FromFieldKind<Kind>, Value | NullOfCast<Evaluate<H, A, Of, In>, FromFieldKind<Kind>>>
              : Tree extends ['keys', infer Of, infer Keys]
                ? Computed<'jsonKey', Under<Evaluate<H, A, Of, In>['value'], Keys>>
                : Tree extends ['constant', infer Value]
                  ? Evaluate<H, A, Value, In>
                  : Tree extends ['neighbour', infer Of]
                    ? OrNull<WithKind<Evaluate<H, A, Of>>>
                    : Computed<'boolean', boolean>;

type OrNull<V extends Typed> = Computed<V['kind'], V['value'] | null>;

interface Declared {
  readonly takes: readonly string[];
  readonly gives: string;
  readonly nulls: string;
}

type OfCall<D extends Declared, Name, First extends Typed, Rest extends Typed> = (
  D['gives'] extends 'common'
    ? CommonKind<First | Rest, D['takes'][0]>
    : D['gives'] extends 'first'
      ? WithKind<First>['kind']
      : D['gives']
) extends infer Kind
  ? Computed<
      Kind,
      | (D['gives'] extends 'common'
          ? D['takes'][0] extends 'number'
            ? ValueOfKind<Kind>
            : ValueAs<First | (Name extends 'nullIf' ? never : Rest), Kind>
          : ValueOfKind<Kind>)
      | NullOfCall<D['nulls'], First, Rest, D['gives'] extends 'common' ? Kind : D['takes'][0]>
    >
  : never;

type NullOfCall<Nulls, First, Rest, Kind> = Nulls extends 'any'
  ? NullAs<First | Rest, Kind>
  : Nulls extends 'all'
    ? NullAs<First, Kind> & NullAs<Rest, Kind>
    : Nulls extends 'maybe'
      ? null
      : never;

type Shifted<Of extends Typed, Amounts extends Typed> = Computed<
  Of['kind'],
  ValueOfKind<Of['kind']> | NullIn<Of['value'] | Amounts['value']>
>;

type NullOfCast<Of extends Typed, Kind> = Of['kind'] extends 'json' | 'jsonKey'
  ? NullAs<
      Typed<'jsonKey', Of['value']>,
      Kind extends 'bigInteger' | 'decimal' ? 'float' : Kind extends 'dateTime' ? 'text' : Kind
    >
  : NullIn<Of['value']>;

/** Branches that are all constants stay so, and take their kind from what the `when` meets. */
type OfCase<Results extends Typed> = [Results['kind']] extends ['constant']
  ? Computed<'constant', Results['value']>
  : Common<Results>;

type Under<Value, Keys> = Keys extends readonly [infer Key extends string | number, ...infer Rest]
  ? Under<JsonMember<Value, `${Key}`>, Rest>
  : Keys extends readonly []
    ? Exclude<Value, undefined> | (undefined extends Value ? null : never)
    : unknown;

type OfAggregate<Gives, Of extends Typed, Null> = Gives extends 'list'
  ? Computed<'array', Of['value'][]>
  : Gives extends 'first'
    ? Computed<
        Of['kind'] extends 'jsonKey' ? HeldKind<Of['value']> : Of['kind'],
        Exclude<Of['value'], null> | Null
      >
    : CommonKind<Of, 'number'> extends infer Kind
      ? (
          Gives extends 'mean'
            ? Kind extends 'unknown'
              ? Kind
              : Wider<Kind, 'fraction'>
            : Kind
        ) extends infer Result
        ? Computed<Result, ValueOfKind<Result> | Null>
        : never
      : never;

/** A window always sees the current row, unless a condition or its `rows` leave that out. */
type MaySeeNoRow<Options, Window> = 'where' extends keyof Options
  ? null
  : Window extends { readonly rows: readonly (infer Count)[] }
    ? number extends Count
      ? null
      : `${Count & number}` extends infer Text
        ? Text extends `-${string}`
          ? null
          : never
        : never
    : never;

type OfWindow<H, A, Tree, Window> = Tree extends [
  'aggregate',
  infer Name extends Exclude<keyof typeof AGGREGATES, 'count'>,
  infer Of,
  infer Options,
]
  ? WithKind<Evaluate<H, A, Of>> extends infer V extends Typed
    ? OfAggregate<
        (typeof AGGREGATES)[Name]['gives'],
        V,
        NullAs<V, Name extends 'sum' | 'avg' ? 'fraction' : 'unknown'> | MaySeeNoRow<Options, Window>
      >
    : never
  : OfTree<H, A, Tree, 'own'>;

/** An expression or a fragment as it is read. */
export type Result<H, A, Operand> = WithKind<Evaluate<H, A, Operand>>;

/** The value of each named expression or fragment. */
export type ComputedRow<H, A, Named> = Named extends unknown
  ? { -readonly [K in keyof Named]: Result<H, A, Named[K]>['value'] }
  : never;

/** The same with their kinds, which later calls need in order to use them as paths. */
export type Annotations<H, A, Named> = Named extends unknown
  ? ComputedRow<H, A, Named> & {
      -readonly [K in keyof Named & string as KindKey<K>]: ToFieldKind<Result<H, A, Named[K]>['kind']>;
    }
  : never;
