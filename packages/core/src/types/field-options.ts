import type { FlagIf, OptionalIf, ValueField } from './field.js';
import type { ZodSchema } from './zod-schema.js';

/** A drizzle `sql` fragment, described by its shape since core does not depend on drizzle. */
export interface SqlFragment {
  getSQL(): unknown;
}

/** A value, or a function that is called for each new one. */
export type Supplied<Value> = Value | (() => Value);

/** A field's value, with `null` if the field may be nullable. */
type Held<Value, Nullable> = Value | FlagIf<Nullable, null>;

/**
 * The options of every field. Each one that shapes the field's type has a type parameter of its own.
 * Inferring the whole object instead would let misspelt options through.
 */
export interface FieldOptions<
  Value,
  Nullable,
  Default,
  ServerDefault,
  Key,
  Hidden,
  ReadOnly,
  Filled = false,
> {
  /** Whether the field may hold `null`. False by default, whatever else is set. */
  readonly nullable?: Nullable;
  /** The value of a new instance that is given none, or a function that makes it. */
  readonly default?: Default & Supplied<NoInfer<Held<Value, Nullable>>>;
  /** The column's own default: a value, or a drizzle `sql` fragment. */
  readonly serverDefault?: ServerDefault & (NoInfer<Held<Value, Nullable>> | SqlFragment);
  /** The value that every update writes, or a function that makes it. */
  readonly onUpdate?: Supplied<NoInfer<Held<Value, Nullable>>>;
  /** Makes this field the primary key. */
  readonly primaryKey?: Key;
  /** Adds a unique constraint. */
  readonly unique?: boolean;
  /** Adds an index. */
  readonly index?: boolean;
  /** The column's name. By default, the field's name in snake_case. */
  readonly column?: string;
  /** A zod schema that values must pass as well. */
  readonly validate?: ZodSchema;
  /** Leaves the field out of `toJSON()`. */
  readonly hidden?: Hidden;
  /** Makes `parse` and the input schemas refuse the field. */
  readonly readOnly?: ReadOnly;
  /** The exact type of the column, such as `'real'` or `'char(3)'`. */
  readonly sqlType?: string;
  /** Makes it a generated column with this expression. It is never written, and every write reads it back. */
  readonly generatedAs?: Filled & object;
  /** Has a generated column computed when it is read, and not stored. */
  readonly virtual?: boolean;
  /** Says that a trigger gives it its value. It is optional in input, and every write reads it back. */
  readonly filledByDatabase?: Filled & boolean;
  /** Of a whole number: has the database number the rows. `'always'` also refuses other programs' own numbers. */
  readonly identity?: Filled & (boolean | 'always');
  /** Of text: the column's collation, which decides its order. */
  readonly collation?: string;
  /** The column's comment in the database. */
  readonly comment?: string;
}

/** What the options `generatedAs`, `filledByDatabase` and `identity` mean for the types. */
type FilledFlags<Filled> = [Filled] extends [false]
  ? never
  : Filled extends object
    ? 'optional' | 'readOnly' | 'generated'
    : 'optional';

/** The option that narrows a field to a few values. */
export interface ChoiceOptions<Choice> {
  /** The only values allowed. They become the field's type. */
  readonly choices?: readonly Choice[];
}

/** The options of fields whose values have an order. */
export interface RangeOptions<Bound> {
  /** The least value allowed. */
  readonly min?: Bound;
  /** The greatest value allowed. */
  readonly max?: Bound;
}

/** The options of fields whose values have a length. */
export interface LengthOptions {
  /** The least length allowed. */
  readonly minLength?: number;
  /** The greatest length allowed. */
  readonly maxLength?: number;
}

/** The options of text fields. */
export interface TextOptions extends LengthOptions {
  /** A regular expression that values must match. */
  readonly pattern?: RegExp;
}

/** The options of `field.string`. */
export interface StringOptions extends TextOptions {
  /** Stores the `choices` as a database enum of this name, in the table's schema unless it gives another. */
  readonly enum?: string | { readonly schema?: string; readonly name: string };
}

/** The options of `field.decimal`. */
export interface DecimalOptions extends RangeOptions<string | number> {
  /** The number of digits in all. */
  readonly precision?: number;
  /** The number of digits after the point. */
  readonly scale?: number;
}

/** The options of `field.dateTime`. */
export interface DateTimeOptions extends RangeOptions<Date> {
  /** False gives a `timestamp` column, which is read and written as UTC. */
  readonly withTimezone?: boolean;
  /** The digits after the second that the column keeps, from 0 to 6. The default is 3. */
  readonly precision?: number;
  /**
   * For a SQLite column that another program fills: text with a `T`, text with a space, or a number since 1970.
   * Other databases have a type for instants, and ignore it.
   */
  readonly storedAs?: 'iso' | 'sql' | 'seconds' | 'milliseconds';
}

/** What `field.custom` needs to know about a column type. */
export interface CustomOptions<Value> {
  /** The column's SQL type. */
  readonly sqlType: string;
  /** The zod schema of the values. It gives the field its type. */
  readonly schema: ZodSchema<Value>;
  /** Turns a value into a query parameter. */
  readonly toDatabase: (value: NoInfer<Value>) => string | number | boolean | Uint8Array;
  /** Turns the column's text form into a value. */
  readonly fromDatabase: (text: string) => NoInfer<Value>;
}

/**
 * The conditional type drops the aliases, so that declaration files name only `ValueField`. Its arguments come
 * worked out, so equal fields are one type, which the compiler passes over in every instantiation.
 */
type Settled<Value, Kind extends string, Flags extends string> = [Value] extends [unknown]
  ? ValueField<Value, Kind, Flags>
  : never;

/** The field that a builder returns. */
export type BuiltField<
  Value,
  Kind extends string,
  Nullable,
  Default,
  Key,
  Hidden,
  ReadOnly,
  Filled = false,
> = Settled<
  Value | FlagIf<Nullable, null>,
  Kind,
  | OptionalIf<Nullable, Default>
  | FlagIf<Key, 'key'>
  | FlagIf<Hidden, 'hidden'>
  | FlagIf<ReadOnly, 'readOnly'>
  | FilledFlags<Filled>
>;
