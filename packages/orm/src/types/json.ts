import type { Typing as T } from '@modelsmith/core';
import type { Columns } from './columns.js';
import type { Entry } from './handle.js';
import type { Link, ManyKind, Relation, RelationName } from './relations.js';

type Shown<H, L, Name = RelationName<H>> = Name extends L
  ? 'hidden' extends Relation<H, Name>['flags']
    ? never
    : Name
  : never;

type RelationJson<R extends Link, Row> = R['kind'] extends ManyKind
  ? Row[]
  : Row | (R['kind'] extends 'one' ? null : 'nullable' extends R['flags'] ? null : never);

/** The annotations of a loaded relation's rows. */
export type AnnotationsBelow<A, Name> = [T.Below<keyof A, Name>] extends [never]
  ? unknown
  : { [K in keyof A as T.Below<K, Name>]: A[K] };

/** The row's own annotations. The link row travels with them, but is not written. */
type AnnotatedJson<A> = unknown extends A
  ? unknown
  : { -readonly [K in keyof A as Exclude<K, 'through' | `${string}__${string}`>]: T.Serialized<A[K]> };

type LoadedJson<H, L, X, A> = {
  [K in Shown<H, L> & string]: RelationJson<
    Relation<H, K>,
    Json<Relation<H, K>['target'], T.Below<L, K>, T.Below<X, K>, AnnotationsBelow<A, K>>
  >;
};

/** What `toJSON()` writes. */
export type Json<H, L = never, X = never, A = unknown> = H extends unknown
  ? T.Flatten<
      T.Without<T.JsonValues<Columns<H>>, X> &
        T.JsonComputed<Entry<H, 'computed'>> &
        AnnotatedJson<A> &
        LoadedJson<H, L, X, A>
    >
  : never;

type RowOf<Member> = Member extends readonly (infer Row)[] ? Row : NonNullable<Member>;

/** The paths into a JSON form. They can be listed, since only the loaded relations `L` are followed. */
export type JsonPaths<Form, L> = {
  [K in keyof Form & string]: K | (K extends L ? `${K}__${JsonPaths<RowOf<Form[K]>, T.Below<L, K>>}` : never);
}[keyof Form & string];
