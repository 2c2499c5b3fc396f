import type { Typing as T } from '@modelsmith/core';
import type { Column, Columns, KeyName, KeyValue } from './columns.js';
import type { Entry, HandleOf } from './handle.js';
import type { UpdateValues } from './input.js';
import type { AnnotationsBelow, Json, JsonPaths } from './json.js';
import type { Checked, WithPrefixes } from './paths.js';
import type { RelatedSet } from './related-set.js';
import type { Carried, KeyRelation, Link, OtherRelation, Relation } from './relations.js';

/**
 * A related row that is not loaded. It has the key and `load()`; reading anything else throws a
 * `NotLoadedError`.
 */
export type Reference<H> = { readonly [K in KeyName<H> & string]: T.ValueOf<Column<H, K>> } & {
  /** The value of the primary key. */
  readonly pk: KeyValue<H>;
  /** Reads the row, and leaves it loaded on the instance that refers to it. */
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

type ToOne<R extends Link, Name, L, X, A> =
  | (Name extends L ? Loaded<R, Name, L, X, A> : Reference<R['target']>)
  | ('nullable' extends R['flags'] ? null : never);

type Reverse<H, R extends Link, Name, L, X, A> = R['kind'] extends 'one'
  ? Name extends L
    ? Loaded<R, Name, L, X, A> | null
    : {
        /** Reads the row that refers to this one, if there is one. */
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

type RelationProperties<H, L, X, A> = {
  [K in Reachable<H, L, X>]: ToOne<Relation<H, K>, K, L, X, A>;
} & {
  readonly [K in OtherRelation<H>]: Reverse<H, Relation<H, K>, K, L, X, A>;
};

/** The annotations of the row itself. Those with a path belong to a loaded relation. */
type Annotations<A> = {
  readonly [K in keyof A as Exclude<K, `${string}__${string}`>]: [A[K]] extends [{ '~link': infer Through }]
    ? ModelInstance<Through>
    : A[K];
};

/** All that a definition gives to an instance. */
type Declared<H, L, X, A> = T.Without<T.Values<Columns<H>>, X> &
  RelationProperties<H, L, X, A> &
  Annotations<A> &
  Entry<H, 'methods'> &
  T.ComputedValues<Entry<H, 'computed'>>;

/** The methods whose types are the same for a parent and its children. */
interface SharedMethods<H> {
  /** Deletes the row. `hard` passes over a plugin that replaces deletion, such as soft deletion. */
  delete(options?: { readonly hard?: boolean }): Promise<void>;
  /** The fields that differ from the stored row, each with its old and its new value. */
  changes(): T.Changes<Columns<H>>;
}

/** The members of every instance. */
interface InstanceMethods<in out H, in out L, in out X, in out A> extends SharedMethods<H> {
  /** The value of the primary key: an array for a composite key. */
  readonly pk: KeyValue<H>;
  /** Validates the instance, then inserts it or writes the fields that changed. */
  save(): Promise<ModelInstance<H, L, X, A>>;
  /** Sets these values and saves. A value may be an `F` expression. */
  update(values: UpdateValues<H>): Promise<ModelInstance<H, L, X, A>>;
  /** Saves the instance and the related instances that it holds, all or nothing. */
  saveRelated(): Promise<ModelInstance<H, L, X, A>>;
  /** Reads the row again. */
  load(): Promise<ModelInstance<H, L, never, A>>;
  /** Loads relations, and resolves to the same instance with them in its type. */
  load<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'relation'>[]
  ): Promise<ModelInstance<H, L | WithPrefixes<P>, X, A>>;
  /** The JSON form, with only the paths in `include` and without those in `exclude`. */
  toJSON<
    Include extends JsonPaths<Json<H, L, X, A>, L> = never,
    Exclude extends JsonPaths<Json<H, L, X, A>, L> = never,
  >(options: T.JsonOptions<Include, Exclude>): T.Trimmed<Json<H, L, X, A>, Include, Exclude>;
  /**
   * The JSON form: fields that are not hidden, computed values, annotations and loaded relations. Dates,
   * bigints and bytes become strings.
   */
  toJSON(): Json<H, L, X, A>;
}

/** Passing the state through `infer` lets the compiler accept the variances below without comparing members. */
type Members<H, Loaded, LeftOut, Annotated> = [Loaded, LeftOut, Annotated] extends [infer L, infer X, infer A]
  ? Declared<H, L, X, A> & InstanceMethods<H, L, X, A>
  : never;

/**
 * An instance with the relation paths `L` loaded, the field paths `X` left out and the annotations `A`.
 * Write it as `Instance<typeof Book, 'author'>`.
 *
 * The stated variances let the compiler compare two instances by these four arguments alone: one with more
 * loaded passes for one with less.
 */
export type ModelInstance<in out H, in L = never, out X = never, out A = unknown> = {
  [K in keyof Members<H, L, X, A>]: Members<H, L, X, A>[K];
};

/** An instance of a model with these relations loaded: `Instance<typeof Book, 'author' | 'tags'>`. */
export type Instance<Model, Loaded extends string = never> = Model extends unknown
  ? ModelInstance<HandleOf<Model>, WithPrefixes<Loaded>>
  : never;

/** The members that an instance of any child has, in types that suit them all. */
interface ParentMethods<H> extends SharedMethods<H> {
  /** The value of the primary key: an array for a composite key. */
  readonly pk: [KeyName<H>] extends [never] ? unknown : KeyValue<H>;
  /** Validates the instance, then inserts it or writes the fields that changed. */
  save(): Promise<unknown>;
  /** Sets these values and saves. */
  update(values: Partial<T.Values<Columns<H>>>): Promise<unknown>;
  /** Reads the row again. */
  load(): Promise<unknown>;
  /** The JSON form. */
  toJSON(): object;
}

/** An instance of any child of an abstract model. */
export type AbstractInstance<H> = Declared<H, never, never, unknown> & ParentMethods<H>;

/** A mapped type over a bare type parameter works out its keys only when one is read. */
type Late<Keys, H> = {
  [K in keyof Keys]: Declared<H, never, never, unknown>[K & keyof Declared<H, never, never, unknown>];
};

/** The `as` clause puts off what a plain `keyof` would work out at once. */
type LateKeys<H> = { [K in 'keys' as keyof Declared<H, never, never, unknown>]: K };

/**
 * `this` in a model's methods. It has the members of `ModelInstance`, but making it reads nothing of the
 * model, which is still being inferred then. So `this` can have the reverse relations too.
 */
export type ModelThis<H> = InstanceMethods<H, never, never, unknown> & Late<LateKeys<H>, H>;
