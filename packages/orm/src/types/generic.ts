// Types for code that takes a model as a type parameter:
//
//   const byKey = <M extends AnyModel>(model: M, pk: number) => model.objects.get({ pk });
//
// The compiler cannot work out `QuerySet<M>` there, and reads members from its constraint. To find the constraint
// of a conditional type it replaces the parameter that is tested, and leaves the others. So each type here takes
// the model twice: `Model` picks the branch, and `Same` lives on in the results until the caller makes it concrete.
import type { ZodType } from 'zod';
import type { AnyChild, Handle, HandleOf, ParentOf } from './handle.js';
import type { CreateValues, UpdateValues } from './input.js';
import type { AbstractInstance, ModelInstance } from './instance.js';
import type { AnyTableStatics } from './model.js';
import type { WithPrefixes } from './paths.js';
import type { ModelQuery } from './query-set.js';
import type { SharedInstance, SharedQuery } from './shared-members.js';

interface Child<Parent> extends AnyTableStatics {
  /** Exists only in the types. */
  readonly '~parent'?: Parent;
  /** The QuerySet of all its rows, within the default scope. */
  readonly objects: QuerySet<this>;
  /** Turns request data into values for `create`, or with `partial` for `update`. */
  readonly parse: ParseFor<this, this>;
  /** Zod schemas of the JSON forms. */
  readonly schemas: { readonly create: ZodType; readonly update: ZodType; readonly output: ZodType };
}

/** Any concrete model: `<M extends AnyModel>(model: M) => model.objects.first()`. */
export interface AnyModel extends Child<unknown> {}

/** Any concrete child of an abstract model, whose fields it can be queried by: `ModelWith<typeof Timestamped>`. */
export interface ModelWith<Parent extends Defined<{ abstract: true }>> extends Child<HandleOf<Parent>> {
  /** Holds the methods. */
  readonly prototype: AbstractInstance<HandleOf<Parent>>;
}

type Defined<D = unknown> = { readonly '~def': D };

/** Tells a model from a handle without reading `objects`, whose type is being worked out. */
type Undefined = { readonly meta: unknown };

type SomeChild<Model> = AnyChild<Model['~parent' & keyof Model]>;

// biome-ignore lint/suspicious/noExplicitAny: the constraint of a conditional type leaves out a branch that is `any`
type Choice<Model, Same> = [Same] extends [Model] ? any : 'generic';

/**
 * `Generic` while `Same` is a type parameter, and `Plain` where a variable simply has a type such as `AnyModel`.
 * Every model must be assignable to the second.
 */
type IfGeneric<Model, Same, Generic, Plain> = ({ generic: Generic } & Record<string, Plain>)[Choice<
  Model,
  Same
>];

/**
 * An immutable, lazy query on a model, with these relations loaded: `QuerySet<typeof Book, 'author'>`. It is
 * not a promise: a final call such as `all()` runs it. Leave the third argument out.
 */
export type QuerySet<Model, Loaded extends string = never, Same = Model> = Model extends Defined
  ? ModelQuery<Handle<Model['~def']>, WithPrefixes<Loaded>>
  : Model extends Undefined
    ? IfGeneric<
        Model,
        Same,
        SharedQuery<Same, ParentOf<Model>, Loaded>,
        ModelQuery<SomeChild<Model>, WithPrefixes<Loaded>>
      >
    : Model extends infer H
      ? ModelQuery<H, WithPrefixes<Loaded>>
      : // Never reached. The compiler infers to every branch, and here finds the model of a QuerySet.
        { readonly '~model'?: Same; readonly '~state'?: [Loaded, unknown, unknown, unknown] };

/**
 * An instance of a model with these relations loaded: `Instance<typeof Book, 'author' | 'tags'>`. Leave the third
 * argument out.
 */
export type Instance<Model, Loaded extends string = never, Same = Model> = Model extends Defined
  ? ModelInstance<Handle<Model['~def']>, WithPrefixes<Loaded>>
  : Model extends Undefined
    ? IfGeneric<Model, Same, SharedInstance<Same, ParentOf<Model>, Loaded>, AbstractInstance<ParentOf<Model>>>
    : ModelInstance<Model, WithPrefixes<Loaded>>;

/** One result of a QuerySet, with what it loads, annotates and leaves out: `Row<typeof query>`. */
export type Row<Query extends { all(): Promise<unknown[]> }> = Awaited<ReturnType<Query['all']>>[number];

/** Values of a model that is not known: those of its parent, and any others. */
type Open<Values> = Values & { readonly [field: string]: unknown };

/** What `create` takes: `CreateInput<typeof Book>`. */
export type CreateInput<Model> = Model extends Defined
  ? CreateValues<Handle<Model['~def']>>
  : Open<CreateValues<ParentOf<Model>>>;

/** What `update` takes: `UpdateInput<typeof Book>`. */
export type UpdateInput<Model> = Model extends Defined
  ? UpdateValues<Handle<Model['~def']>>
  : Open<UpdateValues<ParentOf<Model>>>;

interface SharedParse<Create, Update> {
  /** Turns request data into values for `create`. */
  (input: unknown, options?: { readonly partial?: false }): Create;
  /** Turns request data into values for `update`. */
  (input: unknown, options: { readonly partial: boolean }): Update;
}

type ParseFor<Model, Same> = Model extends Defined
  ? unknown
  : SharedParse<CreateInput<Same>, UpdateInput<Same>>;
