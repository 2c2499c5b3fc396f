import type { Typing as T } from '@modelsmith/core';

/** All that the types know of a model's instances and queries. */
export interface Definition {
  name: string;
  /** The `Models` interface of its database. */
  models: unknown;
  /** The dialect of its database, or `never` for Postgres. */
  dialect: string;
  abstract: boolean;
  /** The declared table name, or `never`. */
  table: string;
  /** The names in the `primaryKey` option, or `never`. */
  key: readonly string[];
  /** The field or foreign key that holds a row's tenant, or `never`. */
  tenant: string;
  /** The relations that come from a parent, whose reverse names gain the table's name. */
  inherited: string;
  fields: unknown;
  methods: unknown;
  computed: unknown;
  scopes: unknown;
}

/**
 * The model of that name in a `Models` interface. The compiler knows that an interface with such arguments holds no
 * type parameter, and so passes over it in every instantiation, which it would not do for an object type.
 */
export interface ModelIn<out Models, out Name> {
  models: Models;
  name: Name;
}

/**
 * Every other type refers to a model by a handle, which is one of these:
 *
 * - `ModelIn` for a model in the `Models` interface. It stays small in declaration files and in
 *   messages, and is looked up only when a member is needed, so models may refer to each other in circles.
 * - The definition itself, for any other model.
 * - `{ early: handle }` in code that is checked while a model is still being inferred: scopes and `validate`.
 *   It never reads `Models` as a whole, so it has no reverse relations and no targets given by name.
 * - `AnyChild` for some child of an abstract model.
 * - `{ unlisted: name }` for a target of which only the name is known.
 */
export type Handle<D> = D extends { name: infer Name; models: infer Models }
  ? D extends { abstract: true }
    ? Fold<Name, D>
    : Name extends keyof Models
      ? ModelIn<Models, Name>
      : Fold<Name, D>
  : D;

type Boxed<Members> = { [K in keyof Members]: { value: Members[K] } };

/**
 * The definition as it is, but for how it is printed. Tooltips and messages give an alias by its name and
 * arguments, and cut an inferred index signature short: `DefinitionOf<"Book", { [x: string]: ... }>`. A
 * declaration file cannot name an alias that is not exported, and so writes the definition out.
 */
type Fold<Name, D> = { [key: string]: { value: D } } extends
  | object
  | Boxed<infer Box extends Record<string, unknown>>
  ? DefinitionOf<Name, Box>
  : never;

type DefinitionOf<_Name, Box extends Record<string, unknown>> = { [K in keyof Box[string]]: Box[string][K] };

/**
 * The handle of a model class. A handle is its own. `infer` would have the compiler compare the definition with
 * a copy of it, and so ask what its methods return.
 */
export type HandleOf<Model> = Model extends { readonly '~def': unknown } ? Handle<Model['~def']> : Model;

/** The definition of a model of which nothing is known. */
interface Blank<Name> {
  name: Name;
  models: T.Empty;
  abstract: false;
  table: never;
  key: never;
  tenant: never;
  inherited: never;
  fields: T.Empty;
  methods: Record<string, unknown>;
  computed: T.Empty;
  scopes: T.Empty;
}

/** Every handle is assignable to this one, and so every QuerySet to that of `AnyChild`. */
export interface AnyChild<out Parent> {
  readonly name?: unknown;
  readonly unlisted?: unknown;
  readonly '~parent'?: Parent;
}

/** The parent of all models. */
interface Fieldless extends Omit<Blank<'The model'>, 'abstract' | 'methods'> {
  abstract: true;
  methods: T.Empty;
}

/** The definition of the abstract model that this is known to be a child of. */
export type ParentOf<Child> =
  NonNullable<Child['~parent' & keyof Child]> extends infer Parent extends { fields: unknown }
    ? T.OrElse<Parent, Fieldless>
    : Fieldless;

type Resolve<H> = H extends { fields: unknown }
  ? H
  : H extends { early: infer Inner }
    ? Resolve<Inner>
    : H extends { models: unknown; name: infer Name }
      ? T.OrElse<Listed<H>['~def' & keyof Listed<H>], Blank<Name>>
      : H extends { unlisted: infer Name }
        ? Blank<Name>
        : ParentOf<H>;

/** One entry of the definition behind a handle. An entry that a definition lacks is `never`. */
export type Entry<H, Key extends keyof Definition> = H extends unknown
  ? Resolve<H>[Key & keyof Resolve<H>]
  : never;

/** The model that `Models` lists for a handle, or `never`. */
export type Listed<H> = H extends { fields: unknown }
  ? never
  : H extends { models: infer Models; name: infer Name }
    ? Models[Name & keyof Models]
    : never;

/** The handle of a relation's target, given as a handle, a name or `'self'`, seen from the model `H`. */
export type TargetOf<H, Target> = Target extends 'self'
  ? H
  : Target extends string
    ? H extends { early: unknown }
      ? { unlisted: Target }
      : Target extends keyof Entry<H, 'models'>
        ? ModelIn<Entry<H, 'models'>, Target>
        : { unlisted: Target }
    : H extends { early: unknown }
      ? { early: Target }
      : Target;
