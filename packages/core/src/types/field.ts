/** What every field builder returns. Members that start with `~` exist only in the types. */
export interface AnyField {
  readonly '~kind': string;
  /**
   * What its options mean for the types: it may be left out of `create` (`optional`), is missing from JSON
   * (`hidden`), is refused by `parse` (`readOnly`), is never written (`generated`) or is the primary key (`key`).
   */
  readonly '~flags': string;
}

/** A field that holds a `Value`. `Kind` is its family of column types, and decides which lookups it has. */
export interface ValueField<Value = unknown, Kind extends string = string, Flags extends string = never> {
  readonly '~value': Value;
  readonly '~kind': Kind;
  readonly '~flags': Flags;
}

/** The `fields` of a definition. */
export type FieldMap = { readonly [name: string]: AnyField };

/** The type of a field's values, with `null` if it is nullable. */
export type ValueOf<F> = F extends { readonly '~value': infer Value } ? Value : never;

/** The flags of a field. */
export type FlagsOf<F> = F extends { readonly '~flags': infer Flags } ? Flags : never;

/** The names of the fields that have one of these flags. */
export type Flagged<Fields, Flag> = Fields extends unknown
  ? Flag & Fields[keyof Fields]['~flags' & keyof Fields[keyof Fields]] extends never
    ? never
    : NamesFlagged<Fields, keyof Fields, Flag>
  : never;

type NamesFlagged<Fields, Name extends keyof Fields, Flag> = Name extends unknown
  ? FlagsOf<Fields[Name]> & Flag extends never
    ? never
    : Name
  : never;

/** The names of the fields of these kinds. */
export type OfKind<Fields, Kind> = Fields extends unknown
  ? NamesOfKind<Fields, keyof Fields, Kind> & string
  : never;

type NamesOfKind<Fields, Name extends keyof Fields, Kind> = Name extends unknown
  ? Fields[Name] extends { readonly '~kind': Kind }
    ? Name
    : never
  : never;

/** An option typed `boolean` may be true, so it counts. */
export type FlagIf<Option, Flag> = true extends Option ? Flag : never;

/** A field may be left out if it is certainly nullable, or has a default. With none, `Default` is `unknown`. */
export type OptionalIf<Nullable, Default> = [Nullable] extends [true]
  ? 'optional'
  : unknown extends Default
    ? 0 extends 1 & Default
      ? 'optional'
      : never
    : 'optional';
