import type { Completions } from './completion.js';
import type { OperandFault } from './expression-faults.js';
import type { Referring } from './expression-trees.js';
import type { Fault, Mistake, Unless } from './faults.js';
import type { Pointer } from './input.js';
import type { LookupAt, TextLookup } from './lookup-names.js';
import type { JsonKind } from './steps.js';
import type { Stop, StopValue, Walk } from './walk.js';

/** A QuerySet, as the subquery of `in`. */
interface Subquery {
  toSQL(): unknown;
  valuesList: unknown;
}

/** A value with its choices forgotten. */
type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : Value extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : Value;

/** Literals are inferred as read-only, and JSON is no exception. */
type Frozen<Value> = Value extends Date | Uint8Array | string | number | bigint | boolean | null | undefined
  ? Value
  : Value extends readonly (infer Item)[]
    ? readonly Frozen<Item>[]
    : { readonly [K in keyof Value]: Frozen<Value[K]> };

/**
 * What a field is compared with. A plain number will do for any numeric column. The conditional type drops this
 * alias from messages.
 */
type Operand<S extends Stop> = S extends unknown
  ?
      | (S['kind'] extends JsonKind | 'array'
          ? Frozen<Exclude<S['value'], null>>
          : S['kind'] extends 'composite'
            ? S['link'] extends { kind: 'key' }
              ? Readonly<S['value']>
              : never
            : Exclude<S['value'], null>)
      | (S['kind'] extends 'decimal' | 'bigInteger' ? number : never)
      | (S['kind'] extends 'annotation'
          ? [S['value'] & (string | bigint)] extends [never]
            ? never
            : number
          : never)
      | (S['link'] extends { target: infer Target; to: infer To } ? Pointer<Target, To> : never)
  : never;

type ItemOf<Given> = Given extends readonly (infer Item)[] ? Item : Given;

/** A variable typed `string` may hold one of the choices, so only a literal is held to them. */
type Lenient<Value, Given> =
  string extends ItemOf<Given> ? Widened<Value> : number extends ItemOf<Given> ? Widened<Value> : Value;

/** An array in a variable has lost its length. */
type Range<Bound, Given> = number[] extends { [I in keyof Given]: number }
  ? readonly Bound[]
  : readonly [low: Bound, high: Bound];

/** The value that a lookup takes. `Given` is the type of the one that was written, if there is one. */
type LookupValue<S extends Stop, Lookup, Given = null> = Lookup extends null | 'exact' | 'ne'
  ? Lenient<Operand<S>, Given> | (StopValue<S> & null)
  : Lookup extends 'isnull'
    ? boolean
    : Lookup extends 'in'
      ? readonly (Lenient<Operand<S>, Given> | (StopValue<S> & null))[] | Subquery
      : Lookup extends 'range'
        ? Range<Widened<Operand<S>>, Given>
        : Lookup extends 'gt' | 'gte' | 'lt' | 'lte'
          ? Widened<Operand<S>>
          : Lookup extends 'search'
            ? string | { readonly text: string; readonly language?: string }
            : [Lookup, S['kind']] extends ['contains', JsonKind]
              ? string | number | boolean | object | null
              : [Lookup, Operand<S>] extends ['contains' | 'overlap', readonly unknown[]]
                ? Lenient<Operand<S>, Given>
                : string;

/** The kind of expression that a lookup takes. */
type OperandKind<S extends Stop> = S['lookup'] extends 'hasKey' | 'search' | Exclude<TextLookup, 'contains'>
  ? 'text'
  : S['kind'];

/** The items of `in` and `range` may be expressions too. */
type Listed<H, A, S extends Stop, Given, Computed = Extract<ItemOf<Given>, Referring>> = [Computed] extends [
  never,
]
  ? LookupValue<S, S['lookup'], Given>
  : Unless<
      OperandFault<H, A, Computed, S['kind']>,
      readonly (Widened<Operand<S>> | (StopValue<S> & null) | Computed)[]
    >;

type Expected<H, A, S extends Stop, Given> = S['lookup'] extends 'in' | 'range'
  ? [Given] extends [readonly unknown[]]
    ? Listed<H, A, S, Given>
    : LookupValue<S, S['lookup'], Given>
  : [Given, S['lookup'] & 'isnull'] extends [Referring, never]
    ? Unless<OperandFault<H, A, Given, OperandKind<S>>, Given>
    : LookupValue<S, S['lookup'], Given>;

/** The type that the value of a filter key must have, or a fault if the key is wrong. */
export type KeyValueType<H, A, Key, Given> =
  Walk<H, A, Key> extends infer S
    ? S extends Stop
      ? S['lookup'] extends null | LookupAt<S>
        ? Expected<H, A, S, Given>
        : Mistake<`'${S['lookup']}' is not a lookup of this field`, Completions<H, A, Key, 'key'>>
      : S extends Fault<infer Message>
        ? Mistake<Message, Completions<H, A, Key, 'key'>>
        : NonNullable<unknown> | null
    : never;

/** What is wrong with each of these filter keys. */
export type KeyFault<H, A, Key> = Key extends unknown
  ? [KeyValueType<H, A, Key, null>] extends [Fault<infer Message>]
    ? Message
    : never
  : never;
