import type { Field, Typing as T } from '@modelsmith/core';
import type { AsColumnName, Columns } from './columns.js';
import type { Entry, Handle } from './handle.js';
import type { CreateValues, UpdateValues } from './input.js';
import type { AbstractInstance, BaseInstance, Constructed, ModelInstance } from './instance.js';
import type { Json } from './json.js';
import type { TableName } from './naming.js';
import type { ModelQuery } from './query-set.js';
import type { Relation, RelationName } from './relations.js';
import type { Table } from './table.js';

/** A model of which the types know nothing. Its paths and values are checked at run time only. */
type Unknown = { unlisted: string };

/** The description of a relation. */
interface RelationMeta {
  /** The name of the property. */
  readonly name: string;
  readonly kind:
    | 'foreignKey'
    | 'oneToOne'
    | 'manyToMany'
    | 'reverseForeignKey'
    | 'reverseOneToOne'
    | 'reverseManyToMany';
  /** Whether it leads to any number of rows. */
  readonly many: boolean;
  /** The model that it leads to. */
  readonly target: UntypedModel;
  /** The link model of a many-to-many relation. */
  readonly through?: UntypedModel;
}

interface LinkedMeta extends RelationMeta {
  readonly through: UntypedModel;
}

interface TableMeta<Fields, Relations> extends T.Meta<T.Empty> {
  /** The fields that hold a value, by name, foreign keys' plain fields among them. */
  readonly fields: { readonly [K in keyof Fields]: Field & { readonly column: string } };
  /** The table's name. */
  readonly table: string;
  /** The Postgres schema of the table, if the model names one. */
  readonly schema: string | undefined;
  /** The relations by name. Reverse sides appear as the models that declare them are defined. */
  readonly relations: Relations & { readonly [name: string]: RelationMeta };
}

type MetaOf<H> = TableMeta<
  Columns<H>,
  { readonly [K in RelationName<H>]: Relation<H, K>['kind'] extends 'linked' ? LinkedMeta : RelationMeta }
>;

/** A model class whose fields are not known, as `db.models`, `meta` and global signals give it. */
export type UntypedModel = Model<Unknown>;

/** The statics of every concrete model that do not depend on its fields. */
export interface AnyTableStatics {
  /** The model's name. */
  readonly name: string;
  /** The frozen description of the model. */
  readonly meta: TableMeta<Record<string, unknown>, unknown>;
  /** The drizzle table. */
  // biome-ignore lint/suspicious/noExplicitAny: it is each dialect's own, and each one's `db.drizzle` must take it
  readonly table: any;
}

/** A request never says whose a row is. */
type Requested<H> = [Entry<H, 'tenant'>] extends [never]
  ? Columns<H>
  : Omit<Columns<H>, AsColumnName<H, Entry<H, 'tenant'>> & string>;

interface ModelStatics<D, H> {
  /** Turns request data into values for `create`, or with `partial` for `update`. */
  readonly parse: T.Parse<Requested<H>>;
  /** Zod schemas of the JSON forms. `z.toJSONSchema` accepts them, the first two with `io: 'input'`. */
  readonly schemas: T.Schemas<Requested<H>, Json<H>>;
  /** Exists only in the types. */
  readonly '~def': D;
  /** The frozen description of the model. */
  readonly meta: MetaOf<H>;
}

/** A model: a class with a table. `D` is its definition. */
export interface Model<in out D> extends ModelStatics<D, Handle<D>> {
  /** Makes an unsaved instance: fills in defaults and validates. */
  new (values: T.Argument<CreateValues<Handle<D>>>): Constructed<Handle<D>>;
  /** Holds the methods. */
  readonly prototype: BaseInstance<Handle<D>>;
  /** The QuerySet of all its rows, within the default scope. */
  readonly objects: ModelQuery<Handle<D>>;
  /** The drizzle table, for `sql` fragments and `db.drizzle`. Its columns have the fields' names. */
  readonly table: Table<
    TableName<Entry<D, 'table'>, Entry<D, 'name'>>,
    Columns<Handle<D>>,
    T.OrElse<Entry<D, 'dialect'>, 'postgres'>
  >;
  /** The model's signals. */
  readonly signals: SignalsOf<Handle<D>, ModelInstance<Handle<D>>, Model<D>>;
}

/** An interface cannot declare an abstract constructor, but it can inherit one. */
type AbstractConstructor<D> = abstract new (...values: unknown[]) => AbstractInstance<Handle<D>>;

/** An abstract model. It serves as a parent, and has no table and no instances of its own. */
export interface AbstractModel<in out D, in out Redeclared = never, in out Settings = never>
  extends ModelStatics<D, Handle<D>>,
    T.Heritage<Redeclared, Settings>,
    AbstractConstructor<D> {
  /** Holds the methods, for a child to call its parent's version. */
  readonly prototype: AbstractInstance<Handle<D>>;
  /** Exists only in the types. It tells the members of a class that extends the model from these. */
  readonly '~members': keyof AbstractInstance<Handle<D>>;
  /** The model's signals, which hear all its children. */
  readonly signals: SignalsOf<Handle<D>, AbstractInstance<Handle<D>>, UntypedModel>;
}

type SignalsOf<H, Instance, Class> = T.ModelSignals<
  Instance,
  T.Changes<Columns<H>>,
  ModelQuery<H>,
  UpdateValues<H>,
  Class
>;

/** The type of `signals`, which hears every model. `instanceof` narrows an instance to its model. */
export type GlobalSignals = T.ModelSignals<
  AbstractInstance<Unknown>,
  { readonly [field: string]: { from: unknown; to: unknown } | undefined },
  ModelQuery<Unknown>,
  Record<string, unknown>,
  UntypedModel
>;
