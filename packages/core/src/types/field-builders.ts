import type { FlagIf, ValueField } from './field.js';
import type {
  BuiltField,
  ChoiceOptions,
  CustomOptions,
  DateTimeOptions,
  DecimalOptions,
  FieldOptions,
  LengthOptions,
  RangeOptions,
  StringOptions,
  TextOptions,
} from './field-options.js';
import type { JsonValue } from './json.js';
import type { ZodSchema } from './zod-schema.js';

/** Builds a field of `Base` values, which `choices` may narrow. */
type Builder<Base, Kind extends string, Options = unknown> = <
  const Value extends Base = Base,
  Nullable extends boolean = false,
  Default = unknown,
  ServerDefault = unknown,
  Key extends boolean = false,
  Hidden extends boolean = false,
  ReadOnly extends boolean = false,
  Filled = false,
>(
  options?: FieldOptions<Value, Nullable, Default, ServerDefault, Key, Hidden, ReadOnly, Filled> &
    ChoiceOptions<Value> &
    Options,
) => BuiltField<Value, Kind, Nullable, Default & ServerDefault, Key, Hidden, ReadOnly, Filled>;

/** The options of fields whose values the database makes. */
type GeneratedOptions<Hidden> = Pick<
  FieldOptions<never, never, never, never, never, Hidden, never>,
  'column' | 'hidden' | 'sqlType' | 'comment'
>;

/** The values of each type of generated key. */
interface KeyValues {
  integer: number;
  bigint: bigint;
  uuid: string;
}

/** The builder whose lookups each type of generated key has. */
interface KeyKinds {
  integer: 'integer';
  bigint: 'bigInteger';
  uuid: 'uuid';
}

/** The builders of fields that hold a value. */
export interface FieldBuilders {
  /**
   * A generated primary key: a number, or a bigint or a string for the types `'bigint'` and `'uuid'`.
   * @example
   * field.id({ type: 'uuid' });
   */
  id<Type extends keyof KeyValues = 'integer', Hidden extends boolean = false>(
    options?: GeneratedOptions<Hidden> & {
      /** The type of the column. The default is `'integer'`. */
      readonly type?: Type;
      /** `'always'` has the database refuse ids that other programs choose. */
      readonly identity?: true | 'always';
    },
  ): ValueField<KeyValues[Type], KeyKinds[Type], 'key' | 'optional' | 'readOnly' | FlagIf<Hidden, 'hidden'>>;
  /**
   * A whole number from -32,768 to 32,767 (`smallint`).
   * @example
   * field.smallInteger({ min: 1, max: 5 });
   */
  readonly smallInteger: Builder<number, 'integer', RangeOptions<number>>;
  /**
   * A whole number of 32 bits (`integer`).
   * @example
   * field.integer({ default: 0 });
   */
  readonly integer: Builder<number, 'integer', RangeOptions<number>>;
  /**
   * A whole number of 64 bits (`bigint`), as a bigint.
   * @example
   * field.bigInteger({ default: 0n });
   */
  readonly bigInteger: Builder<bigint, 'bigInteger', RangeOptions<bigint | number>>;
  /**
   * A floating-point number (`double precision`).
   * @example
   * field.float({ nullable: true });
   */
  readonly float: Builder<number, 'float', RangeOptions<number>>;
  /**
   * An exact number (`numeric`), as a string so that no digit is lost.
   * @example
   * field.decimal({ precision: 8, scale: 2 });
   */
  readonly decimal: Builder<string, 'decimal', DecimalOptions>;
  /**
   * Text in a `varchar` column, of any length unless `maxLength` is set.
   * @example
   * field.string({ choices: ['draft', 'published'], default: 'draft' });
   */
  readonly string: Builder<string, 'text', StringOptions>;
  /**
   * Text in a `text` column.
   * @example
   * field.text({ minLength: 1 });
   */
  readonly text: Builder<string, 'text', TextOptions>;
  /**
   * True or false.
   * @example
   * field.boolean({ default: false });
   */
  readonly boolean: Builder<boolean, 'boolean'>;
  /**
   * A UUID, as a string.
   * @example
   * field.uuid({ default: () => crypto.randomUUID() });
   */
  readonly uuid: Builder<string, 'uuid'>;
  /**
   * Bytes (`bytea`).
   * @example
   * field.binary({ maxLength: 1024 });
   */
  readonly binary: Builder<Uint8Array, 'binary', LengthOptions>;
  /**
   * A moment in time, to the millisecond (`timestamptz(3)`).
   * @example
   * field.dateTime({ default: () => new Date() });
   */
  readonly dateTime: Builder<Date, 'dateTime', DateTimeOptions>;
  /**
   * A calendar day such as `'2024-03-10'`, the same in every time zone.
   * @example
   * field.date({ min: '2000-01-01' });
   */
  readonly date: Builder<string, 'date', RangeOptions<string>>;
  /**
   * A time of day such as `'13:05:00'`.
   * @example
   * field.time({ default: '09:00:00' });
   */
  readonly time: Builder<string, 'time', RangeOptions<string>>;
  /**
   * A counter for optimistic locking: every update raises it, and saving a stale copy fails.
   * @example
   * const fields = { id: field.id(), version: field.version() };
   */
  version<Hidden extends boolean = false>(
    options?: GeneratedOptions<Hidden>,
  ): ValueField<number, 'version', 'optional' | 'readOnly' | FlagIf<Hidden, 'hidden'>>;
  /**
   * JSON (`jsonb`) that a zod schema checks and gives a type.
   * @example
   * field.json(z.object({ pages: z.number() }));
   */
  json<
    Value,
    Nullable extends boolean = false,
    Default = unknown,
    ServerDefault = unknown,
    Key extends boolean = false,
    Hidden extends boolean = false,
    ReadOnly extends boolean = false,
    Filled = false,
  >(
    schema: ZodSchema<Value>,
    options?: FieldOptions<Value, Nullable, Default, ServerDefault, Key, Hidden, ReadOnly, Filled>,
  ): BuiltField<Value, 'json', Nullable, Default & ServerDefault, Key, Hidden, ReadOnly, Filled>;
  /**
   * Any JSON value (`jsonb`).
   * @example
   * field.json({ nullable: true });
   */
  json<
    Nullable extends boolean = false,
    Default = unknown,
    ServerDefault = unknown,
    Key extends boolean = false,
    Hidden extends boolean = false,
    ReadOnly extends boolean = false,
    Filled = false,
  >(
    options?: FieldOptions<JsonValue, Nullable, Default, ServerDefault, Key, Hidden, ReadOnly, Filled>,
  ): BuiltField<JsonValue, 'json', Nullable, Default & ServerDefault, Key, Hidden, ReadOnly, Filled>;
  /**
   * An array whose items are values of another field.
   * @example
   * field.array(field.string(), { default: () => [] });
   */
  array<
    Item,
    Nullable extends boolean = false,
    Default = unknown,
    ServerDefault = unknown,
    Key extends boolean = false,
    Hidden extends boolean = false,
    ReadOnly extends boolean = false,
    Filled = false,
  >(
    item: ValueField<Item, string, string>,
    options?: FieldOptions<Item[], Nullable, Default, ServerDefault, Key, Hidden, ReadOnly, Filled> &
      LengthOptions,
  ): BuiltField<Item[], 'array', Nullable, Default & ServerDefault, Key, Hidden, ReadOnly, Filled>;
  /**
   * A column of any other SQL type, with the functions that convert its values.
   * @example
   * field.custom({ sqlType: 'inet', schema: z.ipv4(), toDatabase: String, fromDatabase: String });
   */
  custom<
    Value,
    Nullable extends boolean = false,
    Default = unknown,
    ServerDefault = unknown,
    Key extends boolean = false,
    Hidden extends boolean = false,
    ReadOnly extends boolean = false,
    Filled = false,
  >(
    options: CustomOptions<Value> &
      ChoiceOptions<NoInfer<Value>> &
      FieldOptions<Value, Nullable, Default, ServerDefault, Key, Hidden, ReadOnly, Filled>,
  ): BuiltField<Value, 'custom', Nullable, Default & ServerDefault, Key, Hidden, ReadOnly, Filled>;
}
