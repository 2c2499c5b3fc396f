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

type CheckedKeys<H, A, Where> = { [K in keyof Where]: KeyValueType<H, A, K, Exclude<Where[K], undefined>> };

/** A valid condition as it is; a wrong one as what it should have been. */
export type CheckedCondition<H, A, C> =
  C extends Condition<infer Parts>
    ? Condition<{ readonly [I in keyof Parts]: CheckedCondition<H, A, Parts[I]> }>
    : C extends T.SqlFragment
      ? C
      : C extends readonly unknown[] | string | number | boolean | bigint | null | undefined
        ? Fault<'A condition is an object of lookups, a group or a sql fragment'>
        : CheckedKeys<H, A, C> & Offered<H>;

/** The constraint of a list of conditions, in terms of that list itself. */
export type Conditions<H, A, List> = readonly unknown[] & {
  readonly [I in keyof List]: CheckedCondition<H, A, List[I]>;
};

/** The constraint of an object of lookups, in terms of that object itself. */
export type Lookups<H, A, Where> = object & {
  [K in keyof Where]: KeyValueType<H, A, K, Exclude<Where[K], undefined>>;
};

/** The constraint of a list of filter keys. */
export type FilterKeys<H, A, List> = readonly unknown[] & {
  readonly [I in keyof List]: Unless<KeyFault<H, A, List[I]>, List[I]>;
};

type FilterOf<H, Key extends string> = { [K in OfferedKey<H> | Key]?: KeyValueType<H, unknown, K, null> };

/**
 * A filter to build up in a variable: `const where: Filter<typeof Book> = {}`. It has the model's fields with
 * their lookups, the fields one relation away, and any longer keys that `Key` lists.
 */
export type Filter<Model, Key extends string = never> = T.Flatten<FilterOf<HandleOf<Model>, Key>>;
