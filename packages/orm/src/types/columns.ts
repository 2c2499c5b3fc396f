import type { Typing as T, ValueField } from '@modelsmith/core';
import type { Entry, TargetOf } from './handle.js';
import type { KeyKind } from './relation-field.js';

/** The name under which a declared field holds its value: `authorId` for the foreign key `author`. */
type ColumnNameOf<Name, F> = F extends { readonly '~kind': KeyKind }
  ? `${Name & string}Id`
  : F extends { readonly '~kind': 'manyToMany' }
    ? never
    : Name;

/** A foreign key holds values of its target's key. */
type ColumnOf<H, F> = F extends {
  readonly '~target': infer Target;
  readonly '~flags': infer Flags extends string;
}
  ? KeyColumn<TargetOf<H, Target>> extends ValueField<infer Key, infer Kind, string>
    ? ValueField<Key | ('nullable' extends Flags ? null : never), Kind, Flags>
    : never
  : F;

type ColumnMap<H, Fields> = { [K in keyof Fields as ColumnNameOf<K, Fields[K]>]: ColumnOf<H, Fields[K]> };

/**
 * The fields of a model that hold a value, foreign keys' plain fields among them. Flattening saves the
 * compiler from running the `as` clause again at each use.
 */
export type Columns<H> = H extends unknown ? T.Flatten<ColumnMap<H, Entry<H, 'fields'>>> : never;

/** The names of those fields. The compiler caches a conditional type, but not a bare `keyof`. */
export type ColumnName<H> = H extends unknown ? keyof Columns<H> & string : never;

/** One of those fields. */
export type Column<H, Name> = Columns<H>[Name & keyof Columns<H>];

/** `authorId` for the foreign key `author`; any other name as it is. */
export type AsColumnName<H, Name> = Name extends keyof Entry<H, 'fields'>
  ? ColumnNameOf<Name, Entry<H, 'fields'>[Name]>
  : Name;

/** The names of the fields that make up the primary key. */
export type KeyName<H> = [Entry<H, 'key'>] extends [never]
  ? AsColumnName<H, T.Flagged<Entry<H, 'fields'>, 'key'>>
  : AsColumnName<H, (Entry<H, 'key'> & readonly unknown[])[number]>;

type KeyTuple<H, Names> = { -readonly [I in keyof Names]: T.ValueOf<Column<H, AsColumnName<H, Names[I]>>> };

/** The primary key as one field. A model whose key is not known may have any of the usual ones. */
export type KeyColumn<H> = [KeyName<H>] extends [never]
  ? ValueField<number | bigint | string, 'custom'>
  : [Entry<H, 'key'>] extends [never] | [readonly [unknown]]
    ? Column<H, KeyName<H>>
    : ValueField<KeyTuple<H, Entry<H, 'key'>>, 'composite'>;

/** The value of `pk`: an array for a composite key. */
export type KeyValue<H> = T.ValueOf<KeyColumn<H>>;
