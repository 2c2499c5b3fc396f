import type { Typing as T } from '@modelsmith/core';

/** All that the types know of a model's instances and queries. */
export interface Definition {
  name: string;
  /** The `Models` interface of its database. */
  models: unknown;
  abstract: boolean;
  /** The declared table name, or `never`. */
  table: string;
  /** The names in the `primaryKey` option, or `never`. */
  key: readonly string[];
  /** The relations that come from a parent, whose reverse names gain the table's name. */
  inherited: string;
  fields: unknown;
  methods: unknown;
  computed: unknown;
  scopes: unknown;
}

/**
 * Every other type refers to a model by a handle, which is one of these:
 *
 * - `{ models, name }` for a model in the `Models` interface. It stays small in declaration files and in
 *   messages, and is looked up only when a member is needed, so models may refer to each other in circles.
 * - The definition itself, for any other model.
 * - `{ early: handle }` in code that is checked while a model is still being inferred: scopes and `validate`.
 *   It never reads `Models` as a whole, so it has no reverse relations and no targets given by name.
 * - `{ unlisted: name }` for a target of which only the name is known.
 */
export type Handle<D> = D extends { name: infer Name; models: infer Models }
  ? D extends { abstract: true }
    ? D
    : Name extends keyof Models
      ? { models: Models; name: Name }
      : D
  : D;

/** The handle of a model class. A handle is its own. */
export type HandleOf<Model> = Model extends { readonly '~def': infer D } ? Handle<D> : Model;

/** The definition of a model of which nothing is known. */
interface Blank<Name> {
  name: Name;
  models: T.Empty;
  abstract: false;
  table: never;
  key: never;
  inherited: never;
  fields: T.Empty;
  methods: Record<string, unknown>;
  computed: T.Empty;
  scopes: T.Empty;
}

type DefinitionOf<H> = H extends { fields: unknown }
  ? H
  : H extends { early: infer Inner }
    ? DefinitionOf<Inner>
    : H extends { models: infer Models; name: infer Name }
      ? Models[Name & keyof Models] extends { readonly '~def': infer D }
        ? D
        : Blank<Name>
      : Blank<H extends { unlisted: infer Name } ? Name : string>;

/** One entry of the definition behind a handle. */
export type Entry<H, Key extends keyof Definition> =
  DefinitionOf<H> extends { [K in Key]: infer Value } ? Value : never;

/** The handle of a relation's target, given as a handle, a name or `'self'`, seen from the model `H`. */
export type TargetOf<H, Target> = Target extends 'self'
  ? H
  : Target extends string
    ? H extends { early: unknown }
      ? { unlisted: Target }
      : Target extends keyof Entry<H, 'models'>
        ? Handle<{ models: Entry<H, 'models'>; name: Target }>
        : { unlisted: Target }
    : H extends { early: unknown }
      ? { early: Target }
      : Target;
