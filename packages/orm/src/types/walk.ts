import type { Typing as T, ValueField } from '@modelsmith/core';
import type { Column, ColumnName, KeyColumn } from './columns.js';
import type { Entry } from './handle.js';
import type { Carried, Link, ManyKind, Relation, RelationName } from './relations.js';

/** What a path has crossed so far: a relation that may lead to no row, or one that may lead to many. */
type Crossed = 'nullable' | 'many';

/** Where a path ends. `Lookup` is what is left of it, or `null`. `To` is the link, if it ends at a relation. */
export interface Stop<
  Value = unknown,
  Kind = string,
  Lookup = string | null,
  Via = Crossed,
  To = Link | null,
> {
  value: Value;
  kind: Kind;
  lookup: Lookup;
  via: Via;
  link: To;
}

/** A wrong path or value. Nothing is assignable to it, so the compiler's error shows its message. */
export interface Fault<Message = string> {
  readonly '~fault': Message;
}

/** The end of a path that leaves what the types can see. It is checked at run time. */
interface Unchecked {
  readonly '~unchecked': true;
}

/** A last segment that is unknown in a scope, where it may yet be a reverse relation. */
export interface MaybeRelation<Message> extends Fault<Message> {
  readonly '~maybeRelation': true;
}

/** The lookups that may follow a relation, and compare its key. */
export type KeyLookup = 'exact' | 'ne' | 'in' | 'isnull' | 'gt' | 'gte' | 'lt' | 'lte' | 'range';

/** The lookups of text fields. */
export type TextLookup =
  'iexact' | 'contains' | 'icontains' | 'startswith' | 'istartswith' | 'endswith' | 'iendswith' | 'regex';

type Unknown<H, Name extends string> = `${Entry<H, 'name'> & string} has no field or relation '${Name}'`;

/** While a model is being inferred, a name that reads like a reverse relation gets the benefit of the doubt. */
type Miss<H, Name extends string, Rest> = H extends { unlisted: unknown }
  ? Unchecked
  : H extends { early: unknown }
    ? [keyof Entry<H, 'models'>] extends [never]
      ? Fault<Unknown<H, Name>>
      : Rest extends null
        ? MaybeRelation<Unknown<H, Name>>
        : Rest extends Exclude<KeyLookup, 'in' | 'isnull'> | TextLookup
          ? Fault<Unknown<H, Name>>
          : Unchecked
    : Fault<Unknown<H, Name>>;

type AtColumn<F, Rest, Via, To = null> =
  F extends ValueField<infer Value, infer Kind, string> ? Stop<Value, Kind, Rest, Via, To> : never;

type Crossing<L extends Link> = L['kind'] extends ManyKind
  ? Crossed
  : L['kind'] extends 'one'
    ? 'nullable'
    : L['flags'] & 'nullable';

/** A field of the target beats a lookup of the same name. */
type IsKeyLookup<Target, Name> = Name extends KeyLookup
  ? Name extends ColumnName<Target> | RelationName<Target>
    ? false
    : true
  : false;

type Cross<L extends Link, Rest, Via> = Rest extends string
  ? IsKeyLookup<L['target'], Rest> extends true
    ? AtColumn<KeyColumn<L['target']>, Rest, Via | Crossing<L>, L>
    : Walk<L['target'], Carried<L['through']>, Rest, Via | Crossing<L>>
  : AtColumn<KeyColumn<L['target']>, null, Via | Crossing<L>, L>;

type AtAnnotation<Value, Rest, Via> = [Value] extends [{ '~link': infer Through }]
  ? Cross<Link<'key', Through, never, never, never>, Rest, Via>
  : Stop<Value, 'annotation', Rest, Via, null>;

type Step<H, A, Name extends string, Rest, Via> =
  Name extends ColumnName<H>
    ? AtColumn<Column<H, Name>, Rest, Via>
    : Name extends RelationName<H>
      ? Cross<Relation<H, Name>, Rest, Via>
      : Name extends keyof A
        ? AtAnnotation<A[Name], Rest, Via>
        : Name extends 'pk'
          ? AtColumn<KeyColumn<H>, Rest, Via>
          : Miss<H, Name, Rest>;

/**
 * Follows a path from the model `H`, whose rows also have the annotations `A`. Walking the string that was
 * given costs one step a segment, where listing all valid paths would have no end.
 */
export type Walk<H, A, Path, Via = never> = Path extends `${infer Name}__${infer Rest}`
  ? Step<H, A, Name, Rest, Via>
  : Step<H, A, Path & string, null, Via>;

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
