import type { Plugin, Typing as T } from '@modelsmith/core';
import type { Database } from './database.js';
import type { DialectName } from './dialects.js';
import type { DefaultOrder } from './expression-arguments.js';
import type { Entry, Handle } from './handle.js';
import type { FieldName } from './input.js';
import type { ModelInstance, ModelThis } from './instance.js';
import type { AbstractModel, Model } from './model.js';
import type { Constraint } from './query-functions.js';
import type { ModelQuery } from './query-set.js';
import type { DeclaredKind } from './relation-field.js';
import type { DescribedScopes, ScopeFunctions } from './scopes.js';

type Listing<Models> = Models extends unknown ? ([keyof Models] extends [never] ? never : Models) : never;

/** The `Models` of a parent that has a database. A parent without one must not hide it. */
type ParentModels<Parent> = Parent extends unknown ? Listing<T.ParentEntry<Parent, 'models'>> : never;

type ModelsOf<Own, P, Factory> = T.OrElse<Own, T.OrElse<ParentModels<T.EachParent<P>>, Factory>>;

/** Postgres is `never`, so that a parent without a database hides no other parent's dialect. */
type DialectOf<Own, P, Factory> = [Own] extends [never]
  ? T.OrElse<T.ParentEntry<T.EachParent<P>, 'dialect'>, Factory>
  : 'postgres' extends Own
    ? never
    : Own;

/** The entries of a definition that do not depend on its functions. */
type Outline<Name, P, Adds, Models, Dialect, Abstract, Table, Key, Tenant, Fields, Omitted> = [P] extends [
  unknown,
]
  ? {
      name: Name;
      models: Models;
      dialect: Dialect;
      abstract: Abstract;
      table: Table;
      key: T.OrElse<Key, T.ParentEntry<T.EachParent<P>, 'key'>>;
      tenant: 'tenant' extends T.SettingName<P, Adds>
        ? never
        : (Tenant | T.ParentEntry<T.EachParent<P>, 'tenant'>) & string;
      inherited: Exclude<
        T.OfKind<T.Resolved<P, Adds, 'fields', T.Empty>, DeclaredKind>,
        keyof Fields | Omitted
      >;
      fields: T.Resolved<P, Adds, 'fields', Fields, Omitted>;
    }
  : never;

type Define<Known, P, Adds, Methods, Computed, Scopes> = T.Flatten<
  Known & {
    methods: T.Resolved<P, Adds, 'methods', Methods>;
    computed: T.Resolved<P, Adds, 'computed', Computed>;
    scopes: T.Merge<T.Inherited<P, 'scopes'>, DescribedScopes<Scopes>>;
  }
>;

/** The model as the functions that are checked during its inference see it. */
type Early<Known, P, Adds, Methods = T.Empty, Computed = T.Empty> = [P] extends [unknown]
  ? { early: Define<Known, P, Adds, Methods, Computed, T.Empty> }
  : never;

interface DatabaseOption<Models, Dialect extends DialectName> {
  /** The database that holds the table. Children inherit it. */
  readonly database?: Database<Models, Dialect>;
}

interface TableOptions<Models, Dialect extends DialectName, Table, Tenant>
  extends DatabaseOption<Models, Dialect> {
  /** The table's name. By default, the plural of the model's name in snake_case. It is not inherited. */
  readonly table?: Table;
  /** The Postgres schema of the table. */
  readonly schema?: string;
  /** The required field or foreign key that says whose a row is. Queries then need `db.withTenant`. */
  readonly tenant?: Tenant;
}

/** An abstract model may constrain a field that its children declare. */
type Constrainable<H> = Entry<H, 'abstract'> extends true ? string : FieldName<H>;

/** These give way to a plugin that accepts the same name. */
interface YieldingOptions<H> {
  /** False has `createTables`, migrations and `migrate drift` leave the table alone. */
  readonly managed?: boolean;
  /** Makes it the model of a view, which is unmanaged and never written. */
  readonly view?: boolean;
  /** The name of the primary key's constraint, or of the unique constraint or index that serves as the key. */
  readonly primaryKeyName?: string;
  readonly tenant?: NoInfer<Constrainable<H>>;
}

interface QueryOptions<H, Key, Order, Scopes> {
  /** The default order: a path or several, each with a minus sign to descend. */
  readonly orderBy?: DefaultOrder<H, Order>;
  /** Named refinements, called as `Post.objects.published()`. One may also end in a final call. */
  readonly scopes?: Scopes & ScopeFunctions<ModelQuery<H>>;
  /** Applies to `objects` and to to-many relations until `unscoped()`. */
  readonly defaultScope?: (query: ModelQuery<H>) => { readonly '~state'?: unknown };
  /** Made by `unique`, `index` and `check`. Each child's table gets its own. */
  readonly constraints?: readonly Constraint<NoInfer<Constrainable<H>>>[];
  /** Replaces what `delete` does, unless it is called with `hard`. */
  readonly deletion?: {
    /** Takes the place of `instance.delete()`. */
    instance(instance: ModelInstance<H>): Promise<unknown>;
    /** Takes the place of a QuerySet's `delete()`, and resolves to the number of rows. */
    query(query: ModelQuery<H>): Promise<number>;
  };
  /** The fields or foreign keys of a composite primary key. */
  readonly primaryKey?: Key & readonly NoInfer<FieldName<H>>[];
}

/** `this` in methods and computed values. Where `validate` needs it early, it is what `validate` sees. */
type Self<Known, P, Adds, Whole, MethodsAbove, ComputedAbove> = [Whole] extends [never]
  ? ModelThis<Early<Known, P, Adds, MethodsAbove, ComputedAbove>>
  : ModelThis<
      Handle<
        Define<
          Known,
          P,
          Adds,
          T.Captured<Whole, 'methods'>,
          T.Captured<Whole, 'computed'>,
          T.Captured<Whole, 'scopes'>
        >
      >
    >;

/**
 * The options whose functions see the model, through `this` or a parameter. The compiler works out a member of
 * an interface only when it is read, so a definition pays only for the options that it has.
 */
interface Seeing<
  Known,
  P,
  Adds,
  Constants,
  Methods,
  Computed,
  Statics,
  Scopes,
  MethodsAbove,
  ComputedAbove,
  Whole,
> {
  /** Instance methods. A parent's version is `Parent.prototype.name.call(this)`. */
  readonly methods?: Methods & ThisType<Self<Known, P, Adds, Whole, MethodsAbove, ComputedAbove>>;
  /** Functions that become read-only properties, which `toJSON()` includes. */
  readonly computed?: Computed & ThisType<Self<Known, P, Adds, Whole, MethodsAbove, ComputedAbove>>;
  /** Static methods. `this` is the class that they are called on. */
  readonly statics?: Statics &
    ThisType<
      Model<Define<Known, P, Adds, Methods, Computed, Scopes>> &
        T.ResolvedStatics<P, Adds, Statics & Constants>
    >;
  /**
   * A synchronous check across fields, run with those of the parents. It returns nothing or true if all is
   * well, and otherwise a message, false, `{ path, message }` or an array of those. It sees the methods and
   * computed values that are written above it.
   */
  readonly validate?: T.Validator<ModelInstance<Early<Known, P, Adds, MethodsAbove, ComputedAbove>>>;
}

type Unless<Given, Taken extends string> = [Taken] extends [never] ? Given : Omit<Given, Taken>;

type Options<
  Known,
  P,
  Adds,
  Constants,
  Methods,
  Computed,
  Statics,
  Scopes,
  Key,
  Order,
  MethodsAbove,
  ComputedAbove,
  Whole,
> = Seeing<
  Known,
  P,
  Adds,
  Constants,
  Methods,
  Computed,
  Statics,
  Scopes,
  MethodsAbove,
  ComputedAbove,
  Whole
> &
  T.WrittenAbove<MethodsAbove, ComputedAbove> &
  QueryOptions<Early<Known, P, Adds>, Key, Order, Scopes> &
  Unless<YieldingOptions<Early<Known, P, Adds>>, T.SettingName<P, Adds>> &
  T.Capture<Whole> &
  T.Settings<T.SettingName<P, Adds>>;

type Class<D, P, Adds, Abstract, OwnNames, Statics> = [D] extends [unknown]
  ? ([Abstract] extends [true]
      ? AbstractModel<D, T.Redeclared<P, OwnNames>, T.SettingName<P, Adds>>
      : Model<D>) &
      T.ResolvedStatics<P, Adds, Statics>
  : never;

/** The type of `defineModel`. The arguments are what its factory's plugins add, and its factory's `Models` and dialect. */
export interface DefineModel<FactoryAdds = never, FactoryModels = unknown, FactoryDialect = never> {
  /** Builds a class with a table from a definition. All its faults come in one `ModelDefinitionError`. */
  // biome-ignore lint/style/useShorthandFunctionType: editors show the comment of a call signature.
  <
    Name extends string,
    const P extends T.Parents = [],
    Abstract extends boolean = false,
    Fields extends T.FieldMap = T.Empty,
    Omitted extends keyof T.Inherited<P, 'fields'> = never,
    const Constants extends object = T.Empty,
    const Plugins extends readonly Plugin[] = [],
    Models = never,
    Table extends string = never,
    const Key extends readonly string[] = never,
    const Order extends string | readonly string[] = never,
    Methods extends object = T.Empty,
    Computed extends object = T.Empty,
    Statics extends object = T.Empty,
    Scopes extends object = T.Empty,
    MethodsAbove = T.Empty,
    ComputedAbove = T.Empty,
    Whole = never,
    Dialect extends DialectName = never,
    const Tenant = never,
  >(
    name: Name,
    definition: T.ModelOptions<P, Abstract, Fields, Omitted, Constants, Plugins> &
      TableOptions<Models, Dialect, Table, Tenant> &
      Options<
        Outline<
          Name,
          P,
          FactoryAdds | T.AddsOf<Plugins>,
          ModelsOf<Models, P, FactoryModels>,
          DialectOf<Dialect, P, FactoryDialect>,
          Abstract,
          Table,
          Key,
          Tenant,
          Fields,
          Omitted
        >,
        P,
        FactoryAdds | T.AddsOf<Plugins>,
        Constants,
        Methods,
        Computed,
        Statics,
        Scopes,
        Key,
        Order,
        MethodsAbove,
        ComputedAbove,
        Whole
      >,
  ): Class<
    Define<
      Outline<
        Name,
        P,
        FactoryAdds | T.AddsOf<Plugins>,
        ModelsOf<Models, P, FactoryModels>,
        DialectOf<Dialect, P, FactoryDialect>,
        Abstract,
        Table,
        Key,
        Tenant,
        Fields,
        Omitted
      >,
      P,
      FactoryAdds | T.AddsOf<Plugins>,
      Methods,
      Computed,
      Scopes
    >,
    P,
    FactoryAdds | T.AddsOf<Plugins>,
    Abstract,
    Omitted | keyof (Fields & Methods & Computed & Statics & Constants & Scopes),
    Statics & Constants
  >;
}

/** The type of `createModelFactory`. */
export type CreateModelFactory = <
  const Plugins extends readonly Plugin[] = [],
  Models = unknown,
  Dialect extends DialectName = never,
>(
  conventions?: T.Conventions<Plugins> & DatabaseOption<Models, Dialect>,
) => DefineModel<T.AddsOf<Plugins>, Models, DialectOf<Dialect, [], never>>;
