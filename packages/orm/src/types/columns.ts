import type { Typing as T, ValueField } from '@modelsmith/core';
import type { Entry, TargetOf } from './handle.js';
import type { DeclaredKind, KeyKind } from './relation-field.js';

// The types of names are conditional, because the compiler caches those, and not a bare `keyof` or union.

/** The names of the relations that a model declares. */
export type DeclaredRelation<H> = H extends unknown ? T.OfKind<Entry<H, 'fields'>, DeclaredKind> : never;

/** The names of the declared fields that are not relations. */
type ValueName<H> = H extends unknown
  ? Exclude<keyof Entry<H, 'fields'>, DeclaredRelation<H>> & string
  : never;

/** One declared field. */
export type Declared<H, Name> = Name extends unknown
  ? Entry<H, 'fields'>[Name & keyof Entry<H, 'fields'>]
  : never;

type Matching<H, Name, Shape> = Name extends string
  ? Declared<H, Name> extends Shape
    ? Name
    : never
  : never;

/** The names of the foreign keys, one-to-one relations among them. */
export type KeyRelation<H> = H extends unknown
  ? Matching<H, DeclaredRelation<H>, { readonly '~kind': KeyKind }>
  : never;

/** The foreign keys that have a column of their own, which a composite one has not. */
export type SimpleKey<H> = H extends unknown
  ? Matching<H, KeyRelation<H>, { readonly '~kind': KeyKind; readonly '~over': never }>
  : never;

/** The names of the fields that hold a value: `authorId` for the foreign key `author`. */
export type ColumnName<H> = H extends unknown ? ValueName<H> | `${SimpleKey<H>}Id` : never;

/** `authorId` for the foreign key `author`; any other name as it is. */
export type AsColumnName<H, Name> = Name extends SimpleKey<H> ? `${Name}Id` : Name;

/** A foreign key holds values of the field that it refers to. */
type KeyField<H, F> = F extends {
  readonly '~target': infer Target;
  readonly '~flags': infer Flags extends string;
  readonly '~to': infer To;
}
  ? KeyColumn<TargetOf<H, Target>, To> extends ValueField<infer Key, infer Kind, string>
    ? ValueField<Exclude<Key, null> | ('nullable' extends Flags ? null : never), Kind, Flags>
    : never
  : never;

/** One of the fields that hold a value. */
export type Column<H, Name> =
  Name extends ValueName<H>
    ? Declared<H, Name>
    : Name extends `${infer Key extends SimpleKey<H>}Id`
      ? KeyField<H, Declared<H, Key>>
      : never;

/** `Pick` keeps each field's declaration, which lets an editor go to it, rename it and show its comment. */
export type Columns<H> = H extends unknown
  ? T.Flatten<
      Pick<Entry<H, 'fields'>, ValueName<H> & keyof Entry<H, 'fields'>> & {
        [K in `${SimpleKey<H>}Id`]: Column<H, K>;
      }
    >
  : never;

/** The names of the fields that make up the primary key. */
export type KeyName<H> = [Entry<H, 'key'>] extends [never]
  ? AsColumnName<H, T.Flagged<Entry<H, 'fields'>, 'key'>>
  : AsColumnName<H, (Entry<H, 'key'> & readonly unknown[])[number]>;

type Tuple<H, Names> = { -readonly [I in keyof Names]: T.ValueOf<Column<H, AsColumnName<H, Names[I]>>> };

/** A model whose key is not known may have any of the usual ones. */
type UnknownKey = ValueField<number | bigint | string, 'custom'>;

type PrimaryKeyColumn<H> = [KeyName<H>] extends [never]
  ? UnknownKey
  : [Entry<H, 'key'>] extends [never] | [readonly [unknown]]
    ? Column<H, KeyName<H>>
    : ValueField<Tuple<H, Entry<H, 'key'>>, 'composite'>;

/** A key as one field: the primary key, or else the field or the list of fields that `To` names. */
export type KeyColumn<H, To = never> = [To] extends [never]
  ? PrimaryKeyColumn<H>
  : [To] extends [string]
    ? T.OrElse<Column<H, AsColumnName<H, To>>, UnknownKey>
    : ValueField<H extends { unlisted: unknown } ? unknown[] : Tuple<H, To>, 'composite'>;

/** The value of a key: an array for a composite one. */
export type KeyValue<H, To = never> = T.ValueOf<KeyColumn<H, To>>;
