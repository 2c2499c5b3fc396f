// The kinds of expressions, read from the same tables as the checks at run time. While an expression is evaluated,
// each part is a `Typed`: `F('price')` is `Typed<'decimal', string | null>`, and a bare 2 is `Typed<'constant', 2>`
// until it meets an operand whose kind it can take.
import type { Typing as T } from '@modelsmith/core';
import type { KINDS, KindSet, NumberKind, WIDER } from '../dialect/kinds.js';

/** `Label` names it in messages. `jsonKey` is the kind of a value taken from JSON. */
export interface Typed<out Kind = unknown, out Value = unknown, out Label extends string = string> {
  kind: Kind;
  value: Value;
  label: Label;
}

export type Computed<Kind, Value> = Typed<Kind, Value, 'This expression'>;

export type KindsIn<Set> = (typeof KINDS)[Set & KindSet][number];

/** The kinds of field that hold numbers, or may. */
export type NumericKind = 'integer' | 'version' | 'bigInteger' | 'float' | 'decimal' | 'custom';

/** An expression's kind for a field's, and back. */
export type FromFieldKind<Kind> = Kind extends 'integer' | 'version'
  ? 'whole'
  : Kind extends 'annotation' | 'composite'
    ? 'unknown'
    : Kind;

export type ToFieldKind<Kind> = Kind extends 'whole'
  ? 'integer'
  : Kind extends 'unknown'
    ? 'annotation'
    : Kind;

interface ValuesByKind {
  whole: number;
  fraction: number;
  bigInteger: bigint;
  decimal: string;
  float: number;
  text: string;
  uuid: string;
  boolean: boolean;
  date: string;
  time: string;
  dateTime: Date;
  binary: Uint8Array;
}

export type ValueOfKind<Kind> = Kind extends keyof ValuesByKind ? ValuesByKind[Kind] : unknown;

export type NullIn<Value> = null extends Value ? null : never;

export type Wider<Kind, Other> = (typeof WIDER)[Kind & NumberKind][Other & NumberKind];

type WiderIf<Kinds, Kind, SoFar> = Kind extends Kinds ? Wider<SoFar, Kind> : SoFar;

type Fold<Kinds> = WiderIf<
  Kinds,
  'float',
  WiderIf<Kinds, 'decimal', WiderIf<Kinds, 'bigInteger', WiderIf<Kinds, 'fraction', 'whole'>>>
>;

/** The kind that holds all of these. `unsure` stands for a number that may or may not have a fraction. */
export type Widest<Kinds> = Fold<Kinds> | ('unsure' extends Kinds ? Fold<Kinds | 'fraction'> : never);

type ConstantWidth<Value> = Value extends bigint
  ? 'bigInteger'
  : Value extends number | string
    ? number extends Value
      ? 'unsure'
      : string extends Value
        ? 'unsure'
        : `${Value}` extends `${bigint}`
          ? 'whole'
          : 'fraction'
    : never;

/** What each of these operands adds to `Widest`. Of one with no kind, the value's type tells what it can. */
export type Width<V> =
  V extends Typed<infer Kind, infer Value>
    ? [Kind] extends ['constant']
      ? ConstantWidth<Value>
      : [Kind] extends ['jsonKey']
        ? 'fraction'
        : [Kind] extends ['unknown']
          ? Value extends string
            ? 'decimal'
            : ConstantWidth<Value>
          : 'bigInteger' | 'decimal' extends infer Either
            ? [Either] extends [Kind]
              ? 'bigInteger' | 'unsure'
              : ['whole' | 'fraction'] extends [Kind]
                ? 'unsure'
                : Kind
            : never
    : never;

type OwnKind<Value> = Value extends number | bigint
  ? 'whole'
  : Value extends boolean
    ? 'boolean'
    : Value extends Date
      ? 'dateTime'
      : Value extends Uint8Array
        ? 'binary'
        : Value extends object
          ? 'json'
          : never;

type ConstantsIn<V> = V extends Typed<'constant', infer Value> ? Exclude<Value, null> : never;

/** The kind that some operands agree on, before numbers are widened. Constants and JSON keys follow the others. */
export type Leading<V extends Typed, Set> = T.OrElse<
  Exclude<V['kind'], 'constant' | 'jsonKey' | 'unknown'>,
  Set extends 'number'
    ? 'whole'
    : 'unknown' extends V['kind']
      ? 'unknown'
      : ['jsonKey', true] extends [
            V['kind'],
            Set extends 'any' ? true : [ConstantsIn<V>] extends [never] ? true : false,
          ]
        ? 'jsonKey'
        : T.OrElse<OwnKind<ConstantsIn<V>>, 'text'>
>;

type IsOpaque<V> = V extends Typed<'unknown', infer Value> ? (unknown extends Value ? true : never) : never;

/** The kind to which some operands are all widened. */
export type CommonKind<V extends Typed, Set> =
  Leading<V, Set> extends infer Kind
    ? [Kind] extends [NumberKind]
      ? true extends IsOpaque<V>
        ? 'unknown'
        : Widest<Width<V>>
      : Kind
    : never;

/** One operand's values as the common kind. Text and JSON keep their literals, so choices stay choices. */
export type ValueAs<V, Kind> =
  V extends Typed<infer Own, infer Value>
    ? Kind extends 'text'
      ? unknown extends Value
        ? string
        : Own extends 'jsonKey'
          ? Extract<Value, string>
          : Exclude<Value, null>
      : Kind extends keyof ValuesByKind
        ? ValuesByKind[Kind]
        : Own extends 'constant'
          ? Kind extends 'json' | 'jsonKey'
            ? Exclude<Value, null>
            : never
          : Exclude<Value, null>
    : never;

/** A JSON key is NULL where it holds another type than the one that it is read as. */
export type NullAs<V, Kind> =
  V extends Typed<infer Own, infer Value>
    ? [Own, [Value] extends [ValueOfKind<Kind>] ? true : false] extends ['jsonKey', false]
      ? null
      : NullIn<Value>
    : never;

/** Some operands as one value, which is NULL if any of them is. */
export type Common<V extends Typed, Set = 'any'> =
  CommonKind<V, Set> extends infer Kind ? Computed<Kind, ValueAs<V, Kind> | NullAs<V, Kind>> : never;

/** A constant with nothing beside it takes a kind of its own. */
export type WithKind<V extends Typed> = 'constant' extends V['kind'] ? Common<V> : V;

/** The kind that a JSON key's schema gives it. */
export type HeldKind<Value> = [Exclude<Value, null>] extends [number]
  ? 'fraction'
  : [Exclude<Value, null>] extends [string]
    ? 'text'
    : [Exclude<Value, null>] extends [boolean]
      ? 'boolean'
      : 'jsonKey';
