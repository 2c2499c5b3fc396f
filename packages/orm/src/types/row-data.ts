import type { Typing as T } from '@modelsmith/core';
import type { AsColumnName, Column, Columns, KeyName, KeyRelation, KeyValue } from './columns.js';
import type { Entry } from './handle.js';
import type { ModelInstance } from './instance.js';
import type { AnnotationsBelow } from './json.js';
import type { RelatedSet } from './related-set.js';
import type { Carried, Link, OtherRelation, Relation } from './relations.js';

type FieldValues<H, Name> = { readonly [K in Name & string]: T.ValueOf<Column<H, K>> };

/** A foreign key to other fields than the primary key knows only those. */
type ReferredFields<H, To> = [To] extends [never]
  ? FieldValues<H, KeyName<H>> & {
      /** The value of the primary key. */
      readonly pk: KeyValue<H>;
    }
  : FieldValues<H, AsColumnName<H, To extends readonly (infer Name)[] ? Name : To>>;

/**
 * A related row that is not loaded. It has the key and `load()`; reading anything else throws a
 * `NotLoadedError`.
 */
export type Reference<H, To = never> = ReferredFields<H, To> & {
  /**
   * Reads the row, and leaves it loaded on the instance that refers to it.
   * @example
   * const { name } = await book.author.load();
   */
  load(): Promise<ModelInstance<H>>;
};

/** The instances behind a loaded relation. The conditional type keeps the alias, on which comparing relies. */
type Loaded<R extends Link, Name, L, X, A> = R extends unknown
  ? ModelInstance<
      R['target'],
      T.Below<L, Name>,
      T.Below<X, Name>,
      Carried<R['through']> & AnnotationsBelow<A, Name>
    >
  : never;

type ToOne<R extends Link, Name, L, X, A> = R extends unknown
  ?
      | (Name extends L ? Loaded<R, Name, L, X, A> : Reference<R['target'], R['to']>)
      | ('nullable' extends R['flags'] ? null : never)
  : never;

type Reverse<H, R extends Link, Name, L, X, A> = R['kind'] extends 'one'
  ? Name extends L
    ? Loaded<R, Name, L, X, A> | null
    : {
        /**
         * Reads the row that refers to this one, if there is one.
         * @example
         * const profile = await author.profile.load();
         */
        load(): Promise<ModelInstance<R['target']> | null>;
      }
  : RelatedSet<R['target'], R['back'], R['through'], H, Name extends L ? Loaded<R, Name, L, X, A> : never>;

/** A reference needs its key, so it goes when the key is left out. */
type Reachable<H, L, X, Name extends string = KeyRelation<H>> = [X] extends [never]
  ? Name
  : Name extends L
    ? Name
    : `${Name}Id` extends X
      ? never
      : Name;

/** Mapping over the keys of the declared fields keeps their declarations, for an editor to go to. */
type Relations<
  H,
  L,
  X,
  A,
  Keys = Pick<Entry<H, 'fields'>, Reachable<H, L, X> & keyof Entry<H, 'fields'>>,
  Links = Pick<Entry<H, 'fields'>, OtherRelation<H> & keyof Entry<H, 'fields'>>,
> = {
  -readonly [K in keyof Keys]: ToOne<Relation<H, K>, K, L, X, A>;
} & {
  readonly [K in keyof Links]: Reverse<H, Relation<H, K>, K, L, X, A>;
} & {
  readonly [K in Exclude<OtherRelation<H>, keyof Links>]: Reverse<H, Relation<H, K>, K, L, X, A>;
};

/** The annotations of the row itself. Those with a path belong to a loaded relation. */
type Annotations<A> = {
  readonly [K in keyof A as Exclude<K, `${string}__${string}`>]: [A[K]] extends [{ '~link': infer Through }]
    ? ModelInstance<Through>
    : A[K];
};

/** The properties of an instance: its fields, relations, annotations and computed values. */
export type Properties<H, L, X, A> = T.Without<T.Values<Columns<H>>, X> &
  Relations<H, L, X, A> &
  Annotations<A> &
  T.ComputedValues<Entry<H, 'computed'>>;
