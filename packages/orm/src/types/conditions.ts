import type { Typing as T } from '@modelsmith/core';
import type { Column, ColumnName } from './columns.js';
import type { HandleOf } from './handle.js';
import type { KeyFault, KeyValueType, LookupOf } from './lookups.js';
import type { NearPath, Unless } from './paths.js';
import type { RelationName } from './relations.js';
import type { Fault } from './walk.js';

/** Conditions grouped by `and`, `or` or `not`. The call that takes the group checks them against the model. */
export interface Condition<out Parts = readonly unknown[]> {
  /** Exists only in the types. */
  readonly '~parts': Parts;
}

type WithLookups<Name extends string, F> = F extends { readonly '~kind': infer Kind }
  ? `${Name}__${LookupOf<Kind>}`
  : never;

/** The keys that an editor offers. Longer ones are valid too. */
type OfferedKey<H> = H extends unknown
  ?
      | NearPath<H>
      | 'pk'
      | `${RelationName<H>}__${'in' | 'isnull'}`
      | { [K in ColumnName<H>]: WithLookups<K, Column<H, K>> }[ColumnName<H>]
  : never;

type Offered<H> = { readonly [K in OfferedKey<H>]?: unknown };

type ExpectedKeys<H, A, Keys> = { [K in keyof Keys]: KeyValueType<H, A, K, Exclude<Keys[K], undefined>> };

type ExpectedEach<H, A, List> = { readonly [I in keyof List]: Expected<H, A, List[I]> };

/** The type that a condition must have, given the one that it has. */
type Expected<H, A, C> =
  C extends Condition<infer Parts>
    ? Condition<ExpectedEach<H, A, Parts>>
    : C extends T.SqlFragment
      ? C
      : C extends readonly unknown[] | string | number | boolean | bigint | null | undefined
        ? Fault<'A condition is an object of lookups, a group or a sql fragment'>
        : ExpectedKeys<H, A, C>;

type IsValid<H, A, C> = [C] extends [never] ? false : [C] extends [Expected<H, A, C>] ? true : false;

/**
 * The type of a condition parameter: the condition as it was written, or as it should have been. An editor
 * that completes a key infers nothing for `C`, and so gets the keys on offer.
 */
export type Where<H, A, C> =
  IsValid<H, A, C> extends true
    ? C
    : [H, C] extends [infer Model, infer Written]
      ? [Written] extends [never]
        ? Offered<Model>
        : Expected<Model, A, Written>
      : never;

/** The same for a rest parameter. */
export type Conditions<H, A, List extends readonly unknown[]> = [List] extends [ExpectedEach<H, A, List>]
  ? List
  : [H, List] extends [infer Model, infer Written extends readonly unknown[]]
    ? ExpectedEach<Model, A, Written>
    : never;

/** The constraint of an object of lookups, in terms of that object itself. */
export type Lookups<H, A, Keys> = object & ExpectedKeys<H, A, Keys>;

/** The type of a filter key that is given as a string. */
export type FilterKey<H, A, Key> = Unless<KeyFault<H, A, Key>, Key>;

type FilterOf<H, Key extends string> = { [K in OfferedKey<H> | Key]?: KeyValueType<H, unknown, K, null> };

/**
 * A filter to build up in a variable: `const where: Filter<typeof Book> = {}`. It has the model's fields with
 * their lookups, the fields one relation away, and any longer keys that `Key` lists.
 */
export type Filter<Model, Key extends string = never> = T.Flatten<FilterOf<HandleOf<Model>, Key>>;
