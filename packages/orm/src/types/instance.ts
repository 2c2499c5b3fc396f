import type { Typing as T } from '@modelsmith/core';
import type { ColumnName, Columns, KeyName, KeyRelation, KeyValue } from './columns.js';
import type { Assignments } from './expression-arguments.js';
import type { Entry, Listed } from './handle.js';
import type { UpdateValues } from './input.js';
import type { Json, JsonPaths } from './json.js';
import type { Checked, WithPrefixes } from './paths.js';
import type { OtherRelation, Relation } from './relations.js';
import type { Properties } from './row-data.js';

/** All that a definition gives to an instance. */
export type DeclaredMembers<H, L, X, A> = Properties<H, L, X, A> & Entry<H, 'methods'>;

/** The methods whose types are the same for a parent and its children. */
export type SharedMethods<H> = {
  /**
   * Deletes the row. `hard` passes over a plugin that replaces deletion, such as soft deletion.
   * @example
   * await book.delete();
   */
  delete(options?: { readonly hard?: boolean }): Promise<void>;
  /**
   * The fields that differ from the stored row, each with its old and its new value.
   * @example
   * book.year = 2021;
   * book.changes(); // { year: { from: 2020, to: 2021 } }
   */
  changes(): T.Changes<Columns<H>>;
};

/** A parent that has no key leaves it to its children. */
export type ParentKey<H> = [KeyName<H>] extends [never] ? unknown : KeyValue<H>;

type PrimaryKey<H> =
  Entry<H, 'abstract'> extends true
    ? ParentKey<H>
    : [Entry<H, 'key'>, readonly []] extends [readonly [], Entry<H, 'key'>]
      ? never
      : KeyValue<H>;

/** The members of every instance. An interface would not be assignable to `Record<string, unknown>`. */
type InstanceMethods<H, L, X, A> = SharedMethods<H> & {
  /** The value of the primary key: an array for a composite key. */
  readonly pk: PrimaryKey<H>;
  /**
   * Validates the instance, then inserts it or writes the fields that changed.
   * @example
   * book.title = 'Tides';
   * await book.save();
   */
  save(): Promise<ModelInstance<H, L, X, A>>;
  /**
   * Sets these values and saves. A value may be an expression.
   * @example
   * await book.update({ title: 'Tides', views: F('views').add(1) });
   */
  update<const Given = never>(
    values: UpdateValues<H> | Assignments<H, UpdateValues<H>, Given>,
  ): Promise<ModelInstance<H, L, X, A>>;
  /**
   * Saves the instance and the related instances that it holds, all or nothing.
   * @example
   * await new Book({ title: 'Tides', year: 2020, author: new Author({ name: 'Ann' }) }).saveRelated();
   */
  saveRelated(): Promise<ModelInstance<H, L, X, A>>;
  /**
   * Reads the row again.
   * @example
   * await book.load();
   */
  load(): Promise<ModelInstance<H, L, never, A>>;
  /**
   * Loads relations, and resolves to the same instance with them in its type.
   * @example
   * const { tags } = await book.load('author', 'tags');
   */
  load<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'relation'>[]
  ): Promise<ModelInstance<H, L | WithPrefixes<P>, X, A>>;
  /**
   * The JSON form, with only the paths in `include` and without those in `exclude`.
   * @example
   * book.toJSON({ include: ['id', 'title'] });
   */
  toJSON<
    Include extends JsonPaths<Json<H, L, X, A>, L> = never,
    Exclude extends JsonPaths<Json<H, L, X, A>, L> = never,
  >(options: T.JsonOptions<Include, Exclude>): T.Trimmed<Json<H, L, X, A>, Include, Exclude>;
  /**
   * The JSON form: fields that are not hidden, computed values, annotations and loaded relations. Dates,
   * bigints and bytes become strings.
   * @example
   * const { title, createdAt } = book.toJSON();
   */
  toJSON(): Json<H, L, X, A>;
};

/** Passing the state through `infer` lets the compiler accept the variances below without comparing members. */
type Members<Handle, Loaded, LeftOut, Annotated> = [Handle, Loaded, LeftOut, Annotated] extends [
  infer H,
  infer L,
  infer X,
  infer A,
]
  ? DeclaredMembers<H, L, X, A> & InstanceMethods<H, L, X, A>
  : never;

/**
 * An instance with the relation paths `L` loaded, the field paths `X` left out and the annotations `A`. `_Fields`
 * is there only for tooltips to show. Write it as `Instance<typeof Book, 'author'>`.
 *
 * The stated variances let the compiler compare two instances by their arguments alone: one with more loaded
 * passes for one with less.
 */
export type ModelRow<_Fields, in out H, in L, out X, out A> = {
  [K in keyof Members<H, L, X, A>]: Members<H, L, X, A>[K];
};

/** The conditional type drops this alias, so a tooltip lists the members. */
type Shown<All, Name> = All extends unknown ? { [K in keyof All as K & Name]: All[K] } : never;

/** A tooltip shows the fields, the loaded relations and the annotations. */
type PlainRow<H, L, X, A> = H extends unknown
  ? ModelRow<Shown<Members<H, L, X, A>, ColumnName<H> | KeyRelation<H> | L | keyof A>, H, L, X, A>
  : never;

/** Intersecting with the class would bring back what is left out, and lose the `null` of a reverse one-to-one. */
type WithClass<Class, H, L, X, A> = [L | X | keyof A] extends [never]
  ? Class
  : [X | (L extends OtherRelation<H> ? Relation<H, L>['kind'] & 'one' : never)] extends [never]
    ? PlainRow<H, L, X, A> & Class
    : PlainRow<H, L, X, A> & T.Flatten<Omit<Class, keyof BaseInstance<H>>>;

/**
 * An instance in a form that a class can extend. A mapped type would make its methods properties, which no method
 * may override. `_Fields` is there only for tooltips to show.
 */
export type ModelBase<_Fields, H> = DeclaredMembers<H, never, never, unknown> &
  InstanceMethods<H, never, never, unknown>;

/** An instance as such, without the members of a class. */
export type BaseInstance<H> = PlainRow<H, never, never, unknown>;

/** A loaded reverse one-to-one may be `null`, and only a `ModelRow` takes that for one that is not loaded. */
type MayBeExtended<H> = [Listed<H>] extends [never]
  ? 'one' extends Relation<H, OtherRelation<H>>['kind']
    ? false
    : true
  : T.IsClass<Listed<H>>;

/** What a model's own constructor makes. */
export type Constructed<H> =
  MayBeExtended<H> extends true
    ? ModelBase<Shown<Members<H, never, never, unknown>, ColumnName<H> | KeyRelation<H>>, H>
    : BaseInstance<H>;

/** An instance by whatever route it is read. If `Models` lists a class for its model, it is one of that class. */
export type ModelInstance<H, L = never, X = never, A = unknown> = H extends unknown
  ? T.IsClass<Listed<H>> extends true
    ? WithClass<Listed<H>['prototype' & keyof Listed<H>], H, L, X, A>
    : PlainRow<H, L, X, A>
  : never;

/** The members that an instance of any child has, in types that suit them all. */
interface ParentMethods<H> extends SharedMethods<H> {
  /** The value of the primary key: an array for a composite key. */
  readonly pk: ParentKey<H>;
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
export type AbstractInstance<H> = DeclaredMembers<H, never, never, unknown> & ParentMethods<H>;

/** A mapped type over a bare type parameter works out its keys only when one is read. */
type Late<Keys, H> = {
  [K in keyof Keys]: DeclaredMembers<H, never, never, unknown>[K &
    keyof DeclaredMembers<H, never, never, unknown>];
};

/** The `as` clause puts off what a plain `keyof` would work out at once. */
type LateKeys<H> = { [K in 'keys' as keyof DeclaredMembers<H, never, never, unknown>]: K };

/**
 * `this` in a model's methods. It has the members of `ModelInstance`, but making it reads nothing of the
 * model, which is still being inferred then. So `this` can have the reverse relations too.
 */
export type ModelThis<H> = InstanceMethods<H, never, never, unknown> & Late<LateKeys<H>, H>;
