import type { Typing as T } from '@modelsmith/core';
import type { AsColumnName, ColumnName, Columns, KeyValue } from './columns.js';
import type { Expression, NumericKind } from './expressions.js';
import type { Entry } from './handle.js';
import type { Reference } from './instance.js';
import type { KeyRelation, Link, ManyKind, Relation, RelationName } from './relations.js';

/** An instance of a model, or a reference to one. Where the model is not fully known, any will do. */
export type Pointer<H> = H extends { unlisted: unknown } | { early: unknown }
  ? { readonly pk: unknown }
  : Reference<H>;

/** A row of a model: an instance, a reference or a key. */
export type Related<H> = H extends unknown ? Pointer<H> | KeyValue<H> : never;

/** Values for a new related row. An instance of another model must not pass for them. */
type Nested<H, Given> = H extends { unlisted: unknown }
  ? object
  : CreateValues<H, Given> & { readonly load?: never };

type NullIf<L extends Link> = 'nullable' extends L['flags'] ? null : never;

type RelationInput<L extends Link> = L['kind'] extends 'key'
  ? Related<L['target']> | Nested<L['target'], never> | NullIf<L>
  : L['kind'] extends ManyKind
    ? readonly (Pointer<L['target']> | Nested<L['target'], L['back']>)[]
    : Pointer<L['target']> | Nested<L['target'], L['back']>;

/** The declared fields that need a value, but for those that `Given` names in either form. */
type Needed<H, Given, Name = keyof Entry<H, 'fields'>> =
  Name extends T.Flagged<Entry<H, 'fields'>, 'optional'>
    ? never
    : [(Name | AsColumnName<H, Name>) & Given] extends [never]
      ? Name
      : never;

/** Wrapped in a tuple so that each choice stays a union of its own until all are intersected. */
type EitherForm<Name> = Name extends string
  ? [{ [K in Name]: NonNullable<unknown> } | { [K in `${Name}Id`]: NonNullable<unknown> }]
  : never;

type Unwrapped<Choices> = [Choices] extends [never]
  ? unknown
  : (Choices extends [infer Choice] ? (choice: Choice) => void : never) extends (all: infer All) => void
    ? All
    : never;

type Inputs<H, Required> = T.Flatten<
  { [K in keyof Columns<H> as K & Required]: T.ValueOf<Columns<H>[K]> } & {
    [K in keyof Columns<H> as Exclude<K, Required>]?: T.ValueOf<Columns<H>[K]>;
  } & { [K in RelationName<H>]?: RelationInput<Relation<H, K>> }
>;

type CreateValuesOf<H, Need> = Inputs<H, Need> & Unwrapped<EitherForm<Need & KeyRelation<H>>>;

/** The values of a new row. A foreign key is given as `author` or as `authorId`. `Given` is set already. */
export type CreateValues<H, Given = never> = H extends unknown ? CreateValuesOf<H, Needed<H, Given>> : never;

/** The columns whose values may be assigned to a column of this kind. */
type Source<H, F> = F extends { readonly '~kind': infer Kind }
  ? Kind extends NumericKind
    ? Expression<T.OfKind<Columns<H>, NumericKind> | 'pk'>
    : Expression<T.OfKind<Columns<H>, Kind> | 'pk', false>
  : never;

/** New values for some of a row's fields. Each may be an `F` expression on the same row. */
export type UpdateValues<H> = H extends unknown
  ? T.Flatten<
      { [K in keyof Columns<H>]?: T.ValueOf<Columns<H>[K]> | Source<H, Columns<H>[K]> } & {
        [K in KeyRelation<H>]?: Related<Relation<H, K>['target']> | NullIf<Relation<H, K>>;
      }
    >
  : never;

/** The name of a field, or of a foreign key in either form. */
export type FieldName<H> = ColumnName<H> | KeyRelation<H>;
