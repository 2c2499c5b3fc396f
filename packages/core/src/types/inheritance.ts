import type { Empty, Flatten, Merge, Without } from './objects.js';
import type { Accepted, Added } from './plugin.js';

/** What an abstract model hands down besides its definition. */
export interface Heritage<Redeclared, Settings> {
  /** The members that this model or an ancestor redeclares or omits. That wins in a diamond. */
  readonly '~redeclared': Redeclared;
  /** The definition keys that its plugins accept. */
  readonly '~settings': Settings;
}

/** What `extends` takes. Only abstract models have a heritage, so a concrete parent does not compile. */
export type Parents = Heritage<unknown, unknown> | readonly Heritage<unknown, unknown>[];

/** The value of `extends` as a tuple. */
type ParentList<P> = [P] extends [readonly unknown[]] ? P : [P];

/** The value of `extends` as a union. */
export type EachParent<P> = P extends readonly (infer Parent)[] ? Parent : P;

/** One entry of the definition of each parent. */
export type ParentEntry<P, Key extends string> = P extends { readonly '~def': { [K in Key]: infer Entry } }
  ? Entry
  : never;

type RedeclaredBy<P> = P extends Heritage<infer Redeclared, unknown> ? Redeclared : never;

/** The statics of every model class, which a child gets anew. */
type BuiltIn = `~${string}` | 'prototype' | 'meta' | 'signals' | 'parse' | 'schemas';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

type Modifiers<Members> = { [K in keyof Members]: unknown };

/**
 * Whether a model is a class that extends what `defineModel` gave. Only a class's `prototype` is not read-only.
 * Comparing instances instead would need the types of methods that may still be being inferred.
 */
export type IsClass<Model> = [Model] extends [never]
  ? false
  : Same<Modifiers<Pick<Model, 'prototype' & keyof Model>>, { prototype: unknown }>;

/** The methods and accessors that a class adds to an abstract model. */
type ClassMembers<Parent> = Parent extends { prototype: infer Instance; '~members': infer Inherited }
  ? Flatten<Omit<Instance, Inherited & PropertyKey>>
  : Empty;

/** Statics and constants are read from the class, so that a definition need not repeat them. */
type MembersOf<Parent, Part extends string> = Part extends 'statics'
  ? { [K in keyof Parent as Exclude<K, BuiltIn>]: Parent[K] }
  : [ParentEntry<Parent, Part>] extends [never]
    ? Empty
    : [Part, IsClass<Parent>] extends ['methods', true]
      ? ParentEntry<Parent, Part> & ClassMembers<Parent>
      : ParentEntry<Parent, Part>;

type MergeMethods<Under, Over> = [keyof Over] extends [never]
  ? Under
  : [keyof Under] extends [never]
    ? Over
    : [keyof Under & keyof Over] extends [never]
      ? Under & Over
      : Flatten<Without<Under, keyof Over>> & Over;

/** Methods are kept out of mapped types where they can be, since a class may override only what is a method. */
type MergePart<Part, Under, Over> = Part extends 'methods' ? MergeMethods<Under, Over> : Merge<Under, Over>;

/** A later parent wins, except where an earlier one redeclares or omits what the later one merely inherits. */
type Fold<List, Part extends string, Found, Pinned> = List extends readonly [infer Parent, ...infer Rest]
  ? Fold<
      Rest,
      Part,
      MergePart<
        Part,
        Without<Found, Exclude<RedeclaredBy<Parent>, Pinned>>,
        Without<MembersOf<Parent, Part>, Exclude<Pinned, RedeclaredBy<Parent>>>
      >,
      Pinned | RedeclaredBy<Parent>
    >
  : Found;

/** One part (`fields`, `methods`, `statics`…) of all the parents together. */
export type Inherited<P, Part extends string> = Fold<ParentList<P>, Part, Empty, never>;

/** One part of a model: its own members over the inherited ones, over those that plugins add. */
export type Resolved<P, Adds, Part extends string, Own, Omitted = never> = MergePart<
  Part,
  MergePart<Part, Added<Adds, Part>, Without<Inherited<P, Part>, Omitted>>,
  Own
>;

/** The statics and constants of a model. With none it is `unknown`, which an intersection drops. */
export type ResolvedStatics<P, Adds, Own> = OrUnknown<
  Merge<Merge<Added<Adds, 'statics'> & Added<Adds, 'constants'>, Inherited<P, 'statics'>>, Flatten<Own>>
>;

type OrUnknown<Members> = [keyof Members] extends [never] ? unknown : Members;

/** The names among `Own` that replace or omit a parent's member, and those of the parents. */
export type Redeclared<P, Own> = Own | RedeclaredBy<EachParent<P>> extends infer Name
  ? Name extends
      | RedeclaredBy<EachParent<P>>
      | InheritedName<P, 'fields' | 'methods' | 'computed' | 'statics' | 'scopes'>
    ? Name
    : never
  : never;

type InheritedName<P, Part extends string> = Part extends unknown ? keyof Inherited<P, Part> : never;

type SettingsOf<P> = P extends Heritage<unknown, infer Settings> ? Settings : never;

/** The definition keys that a model's own and inherited plugins accept. */
export type SettingName<P, Adds> = [P] extends [unknown]
  ? Extract<SettingsOf<EachParent<P>> | Accepted<Adds>, string>
  : never;
