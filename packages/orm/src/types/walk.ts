// The grammar of paths. `Walk<Book, unknown, 'author__born__year__gt'>` crosses `author`, finds the field `born`,
// steps to its `year`, and gives `Stop<number, 'integer', 'gt', …>`. Checks, result types and completion all
// start from that, so a new kind of step is added here alone.
import type { Typing as T, ValueField } from '@modelsmith/core';
import type { Column, ColumnName, DeclaredRelation, KeyColumn } from './columns.js';
import type { Fault } from './faults.js';
import type { Entry } from './handle.js';
import type { JsonLookup, KeyLookup, TextLookup } from './lookup-names.js';
import type { Carried, Link, ManyKind, Relation, RelationName } from './relations.js';
import type { JsonKind, JsonMember, Steps } from './steps.js';

/** What a path has passed: something that may be missing, a to-many relation, or a step inside a value. */
type Crossed = 'nullable' | 'many' | 'step';

/** Where a path ends. `Lookup` is what is left of it, or `null`. `To` is the link, if it ends at a relation. */
export interface Stop<
  out Value = unknown,
  out Kind = string,
  out Lookup = string | null,
  out Via = Crossed,
  out To = Link | null,
> {
  value: Value;
  kind: Kind;
  lookup: Lookup;
  via: Via;
  link: To;
}

/** The end of a path that leaves what the types can see. It is checked at run time. */
interface Unchecked {
  readonly '~unchecked': true;
}

type NoSuchName<
  H,
  Name extends string,
> = Fault<`${Entry<H, 'name'> & string} has no field or relation '${Name}'`>;

/** While a model in `Models` is being inferred, its reverse relations are not known, and any name may be one. */
type Miss<H, Name extends string, Rest> = H extends { unlisted: unknown }
  ? Unchecked
  : H extends { early: unknown }
    ? [keyof Entry<H, 'models'>] extends [never]
      ? NoSuchName<H, Name>
      : true extends (Name extends '' ? true : false) | (Rest extends TextLookup | '' ? true : false)
        ? NoSuchName<H, Name>
        : Unchecked
    : NoSuchName<H, Name>;

type IntoDate<Value, Kind extends keyof Steps, Name, Rest, Via, Otherwise> = Name extends keyof Steps[Kind]
  ? AtField<Steps[Kind][Name], Rest, Via | 'step' | (null extends Value ? 'nullable' : never)>
  : Otherwise;

type IntoJson<Member, Name extends string, Rest, Via> = [Member] extends [undefined]
  ? Fault<`The JSON value has no key '${Name}'`>
  : AtValue<
      Exclude<Member, undefined>,
      'jsonKey',
      Rest,
      Via | 'step' | (undefined extends Member ? 'nullable' : never)
    >;

type Into<Value, Kind, Name extends string, Rest, Via, Otherwise> = Kind extends keyof Steps
  ? IntoDate<Value, Kind, Name, Rest, Via, Otherwise>
  : [Name, Rest] extends [JsonLookup, null]
    ? Otherwise
    : Name extends ''
      ? Fault<'A JSON key is missing'>
      : IntoJson<JsonMember<Value, Name>, Name, Rest, Via>;

/** Follows the rest of a path from a value. What is not a step inside the value is left as its lookup. */
type AtValue<Value, Kind, Rest, Via> = [Kind, Rest] extends [keyof Steps | JsonKind, string]
  ? Rest extends `${infer Name}__${infer More}`
    ? Into<Value, Kind, Name, More, Via, Stop<Value, Kind, Rest, Via, null>>
    : Into<Value, Kind, Rest & string, null, Via, Stop<Value, Kind, Rest, Via, null>>
  : Stop<Value, Kind, Rest, Via, null>;

type AtField<F, Rest, Via> =
  F extends ValueField<infer Value, infer Kind, string> ? AtValue<Value, Kind, Rest, Via> : never;

type Crossing<L extends Link> = L['kind'] extends ManyKind
  ? 'nullable' | 'many'
  : L['kind'] extends 'one'
    ? 'nullable'
    : L['flags'] & 'nullable';

/** A path that ends at a relation stands for the key of its target. */
type AtRelation<L extends Link, Lookup, Via> =
  KeyColumn<L['target'], L['to']> extends ValueField<infer Value, infer Kind, string>
    ? Stop<Value, Kind, Lookup, Via, L>
    : never;

/** A field of the target beats a lookup of the same name. */
type Cross<L extends Link, Rest, Via> = Rest extends null
  ? AtRelation<L, null, Via>
  : Rest extends KeyLookup
    ? Rest extends ColumnName<L['target']> | RelationName<L['target']>
      ? Walk<L['target'], unknown, Rest, Via>
      : AtRelation<L, Rest, Via>
    : Walk<L['target'], Carried<L['through']>, Rest, Via>;

/** The key under which annotations keep the kind of one of them. Rows and paths skip keys that hold `__`. */
export type KindKey<Name extends string> = `${Name}__~kind`;

type AtAnnotation<A, Name extends keyof A & string, Rest, Via> = [A[Name]] extends [
  { '~link': infer Through },
]
  ? Cross<Link<'key', Through, never, never, never, never>, Rest, Via>
  : AtValue<A[Name], KindKey<Name> extends keyof A ? A[KindKey<Name>] : 'annotation', Rest, Via>;

type Follow<L extends Link, Rest, Via> = Cross<L, Rest, Via | Crossing<L>>;

/** Reverse relations come late, because they make the compiler infer every model in `Models`. */
type Segment<H, A, Name extends string, Rest, Via> =
  Name extends ColumnName<H>
    ? AtField<Column<H, Name>, Rest, Via>
    : Name extends DeclaredRelation<H>
      ? Follow<Relation<H, Name>, Rest, Via>
      : Name extends 'pk'
        ? AtField<KeyColumn<H>, Rest, Via>
        : Name extends RelationName<H>
          ? Follow<Relation<H, Name>, Rest, Via>
          : Name extends keyof A
            ? AtAnnotation<A, Name, Rest, Via>
            : Miss<H, Name, Rest>;

/**
 * Follows a path from the model `H`, whose rows also have the annotations `A`, to a `Stop` or a `Fault`. Walking
 * the string that was given costs one step a segment, where listing all valid paths would have no end.
 */
export type Walk<H, A, Path, Via = never> = Path extends `${infer Name}__${infer Rest}`
  ? Segment<H, A, Name, Rest, Via>
  : Segment<H, A, Path & string, null, Via>;

/** The type of the value at the end of a path, with `null` if the path may lead to no row. */
export type ValueAt<H, A, Path> = StopValue<Walk<H, A, Path>>;

/** The type of the value at a stop. */
export type StopValue<S> = S extends Stop
  ? S['value'] | ('nullable' extends S['via'] ? null : never)
  : unknown;

/** The kind of the field at the end of a path. */
export type KindAt<H, A, Path> = Walk<H, A, Path> extends { kind: infer Kind } ? Kind : 'annotation';

/** A row with one property for each path. */
export type PathValues<H, A, Path> = T.Flatten<{ [P in Path & string]: ValueAt<H, A, P> }>;
