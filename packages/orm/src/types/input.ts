import type { Typing as T } from '@modelsmith/core';
import type { Once } from './arguments.js';
import type {
  AsColumnName,
  ColumnName,
  Columns,
  Declared,
  DeclaredRelation,
  KeyRelation,
  KeyValue,
  SimpleKey,
} from './columns.js';
import type { NumericKind } from './expression-kinds.js';
import type { Expression } from './expressions.js';
import type { Entry } from './handle.js';
import type { Link, ManyKind, Relation, RelationName } from './relations.js';
import type { Reference } from './row-data.js';

/** An instance of a model, or a reference to one. Where the model is not fully known, any will do. */
export type Pointer<H, To = never> = H extends { unlisted: unknown } | { early: unknown }
  ? { readonly pk: unknown } | ([To] extends [never] ? never : { load(): unknown })
  : Reference<H, To>;

/** A row of a model: an instance, a reference or a key. */
export type Related<H, To = never> = H extends unknown ? Pointer<H, To> | KeyValue<H, To> : never;

/** Values for a new related row. An instance of another model must not pass for them. */
type Nested<H, Given> = H extends { unlisted: unknown }
  ? object
  : CreateValues<H, Given> & { readonly load?: never };

type NullIf<L extends Link> = 'nullable' extends L['flags'] ? null : never;

type RelationInput<L extends Link> = L['kind'] extends 'key'
  ? Related<L['target'], L['to']> | Nested<L['target'], never> | NullIf<L>
  : L['kind'] extends ManyKind
    ? readonly (
        | (L['kind'] extends 'linked' ? Related<L['target']> : Pointer<L['target']>)
        | Nested<L['target'], L['back']>
      )[]
    : Pointer<L['target']> | Nested<L['target'], L['back']>;

type Over<F> = F extends { readonly '~over': infer Names } ? Names : never;

type CompositeKey<H> = Exclude<KeyRelation<H>, SimpleKey<H>>;

/** The declared fields that need a value, but for those that `Given` names in either form. */
type Needed<H, Given> = Exclude<
  keyof Entry<H, 'fields'>,
  | T.Flagged<Entry<H, 'fields'>, 'optional'>
  | Exclude<DeclaredRelation<H>, SimpleKey<H>>
  | Given
  | (Given extends `${infer Key extends SimpleKey<H>}Id` ? Key : never)
  | (Given extends CompositeKey<H> ? Over<Declared<H, Given>> : never)
>;

/** The composite foreign keys that fill in a field. */
type Filling<H, Name, Key = CompositeKey<H>> = Key extends string
  ? [Over<Declared<H, Key>> & (Name | AsColumnName<H, Name>)] extends [never]
    ? never
    : Key
  : never;

type OneOf<Name> = Name extends string ? { [K in Name]: NonNullable<unknown> } : never;

/** Wrapped in a tuple so that each choice stays a union of its own until all are intersected. */
type AnyForm<H, Name> = Name extends string
  ? [OneOf<Name | AsColumnName<H, Name> | Filling<H, Name>>]
  : never;

type Unwrapped<Choices> = [Choices] extends [never]
  ? unknown
  : (Choices extends [infer Choice] ? (choice: Choice) => void : never) extends (all: infer All) => void
    ? All
    : never;

/** The columns that only the database computes. */
type Generated<H> = T.Flagged<Entry<H, 'fields'>, 'generated'>;

type Inputs<H, Required, Values = T.Values<Columns<H>>> = T.Flatten<
  Pick<Values, Required & keyof Values> &
    Partial<Omit<Values, (Required | Generated<H>) & string>> & {
      [K in RelationName<H>]?: RelationInput<Relation<H, K>>;
    }
>;

/** `Choice` holds the needed fields that can be given in several forms. */
type CreateValuesOf<H, Need, Choice = Need & (SimpleKey<H> | Over<Declared<H, CompositeKey<H>>>)> = Inputs<
  H,
  Exclude<Need, Choice>
> &
  Unwrapped<AnyForm<H, Choice>>;

/** The values of a new row. A foreign key is given as `author` or as `authorId`. `Given` is set already. */
export type CreateValues<H, Given = never> = H extends unknown
  ? CreateValuesOf<H, Needed<H, Given | Entry<H, 'tenant'>>>
  : never;

/** The needed fields that the keys `Written` give in no form. */
type Lacking<H, Given, Written> = Needed<H, Given | Entry<H, 'tenant'> | Written> & string;

/** The same values. The compiler prints them by this alias, so the first line of its error has the message. */
type Incomplete<_Message, Values> = Values & object;

type Explained<Values, Name extends string> = [Name] extends [never]
  ? Values
  : Incomplete<`'${Name}' is missing`, Values>;

/** `CreateValues` as a parameter, which infers the keys `Written` only to say which are missing. */
export type NewRow<H, Given, Written extends PropertyKey> = H extends unknown
  ?
      | ([Written] extends [unknown] ? never : { [K in Written]: unknown })
      | Once<H, [Written], Explained<CreateValues<H, Given>, Lacking<H, Given, Written>>>
  : never;

/** The columns whose values may be assigned to a column of this kind. */
type Source<H, F> = F extends { readonly '~kind': infer Kind }
  ? Kind extends NumericKind
    ? Expression<T.OfKind<Columns<H>, NumericKind> | 'pk'>
    : Expression<T.OfKind<Columns<H>, Kind> | 'pk', false>
  : never;

/** New values for some of a row's fields. Each may be an `F` expression on the same row. */
export type UpdateValues<H> = H extends unknown
  ? T.Flatten<
      {
        [K in keyof Columns<H>]?: K extends Generated<H>
          ? never
          : T.ValueOf<Columns<H>[K]> | Source<H, Columns<H>[K]>;
      } & {
        [K in KeyRelation<H>]?:
          | Related<Relation<H, K>['target'], Relation<H, K>['to']>
          | NullIf<Relation<H, K>>;
      }
    >
  : never;

/** The name of a field, or of a foreign key in either form. */
export type FieldName<H> = ColumnName<H> | KeyRelation<H>;
