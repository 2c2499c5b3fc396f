import type { Field } from '../fields/field.js';
import type { ModelSignals } from '../signals/payloads.js';
import type { Heritage } from './inheritance.js';
import type { JsonOptions, Serialized, Trimmed } from './json.js';
import type { Flatten } from './objects.js';
import type { ComputedValues } from './plugin.js';
import type { Argument, Changes, JsonValues, NewValues, Parse, Schemas, Values } from './values.js';

/** All that the types know of a model's instances. */
export interface Definition {
  fields: unknown;
  methods: unknown;
  computed: unknown;
}

/** The computed values as `toJSON()` writes them. */
export type JsonComputed<Computed> = {
  -readonly [K in keyof Computed]: Serialized<ComputedValues<Computed>[K]>;
};

type Json<D extends Definition> = Flatten<JsonValues<D['fields']> & JsonComputed<D['computed']>>;

/** The methods of every instance. */
interface Serializable<D extends Definition> {
  /**
   * The JSON form, with only the names in `include` and without those in `exclude`.
   * @example
   * const Note = defineModel('Note', { fields: { title: field.text(), text: field.text() } });
   * new Note({ title: 'Tides', text: '' }).toJSON({ include: ['title'] });
   */
  toJSON<Include extends keyof Json<D> = never, Exclude extends keyof Json<D> = never>(
    options: JsonOptions<Include, Exclude>,
  ): Trimmed<Json<D>, Include, Exclude>;
  /**
   * The JSON form: fields that are not hidden, and computed values. Dates, bigints and bytes become strings.
   * @example
   * const Note = defineModel('Note', { fields: { at: field.dateTime() } });
   * new Note({ at: new Date(0) }).toJSON(); // { at: '1970-01-01T00:00:00.000Z' }
   */
  toJSON(): Json<D>;
}

/** An instance of a model that has no database. */
export type PlainInstance<D extends Definition> = Values<D['fields']> &
  D['methods'] &
  ComputedValues<D['computed']> &
  Serializable<D>;

/** The frozen description of a model. */
export interface Meta<Fields> {
  /** The model's name. */
  readonly name: string;
  /** Whether the model only serves as a parent. */
  readonly abstract: boolean;
  /** The fields that hold a value, by name. */
  readonly fields: { readonly [K in keyof Fields]: Field };
  /** The names of the fields that make up the primary key. */
  readonly primaryKey: readonly string[];
  /** The names of the computed values. */
  readonly computed: readonly string[];
}

/** The statics of abstract and concrete models alike. */
interface ModelStatics<D extends Definition> {
  /** Turns request data into values for `create`, or with `partial` for `update`. */
  readonly parse: Parse<D['fields']>;
  /** Zod schemas of the JSON forms. `z.toJSONSchema` accepts them, the first two with `io: 'input'`. */
  readonly schemas: Schemas<D['fields'], Json<D>>;
  /** Exists only in the types. */
  readonly '~def': D;
  /** Holds the methods, for a child to call its parent's version. */
  readonly prototype: PlainInstance<D>;
  /** The frozen description of the model. */
  readonly meta: Meta<D['fields']> & { readonly relations: Readonly<Record<string, never>> };
  /** The model's signals. Those of an abstract model hear its children. */
  readonly signals: ModelSignals<
    PlainInstance<D>,
    Changes<D['fields']>,
    unknown,
    Partial<Values<D['fields']>>,
    { readonly name: string }
  >;
}

/** A model that has no database. */
export interface PlainModel<D extends Definition> extends ModelStatics<D> {
  /** Makes an instance: fills in defaults and validates. */
  new (values: Argument<NewValues<D['fields']>>): PlainInstance<D>;
}

/** An interface cannot declare an abstract constructor, but it can inherit one. */
type AbstractConstructor<D extends Definition> = abstract new (...values: unknown[]) => PlainInstance<D>;

/** An abstract model that has no database. It serves as a parent, and has no instances of its own. */
export interface AbstractPlainModel<D extends Definition, Redeclared = never, Settings = never>
  extends ModelStatics<D>,
    Heritage<Redeclared, Settings>,
    AbstractConstructor<D> {
  /** Exists only in the types. It tells the members of a class that extends the model from these. */
  readonly '~members': keyof PlainInstance<D>;
}
