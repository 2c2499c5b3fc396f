// What an editor offers. Nothing here is computed for a call that is right: the names depend on what has been
// written, so `author__na` gives `author__id`, `author__name` and the other names one step from `author`.
import type { Column, ColumnName } from './columns.js';
import type { LookupOf } from './lookup-names.js';
import type { Carried, Link, ManyKind, Relation, RelationName } from './relations.js';
import type { StepName } from './steps.js';
import type { Stop, Walk } from './walk.js';

/**
 * What a path is for.
 *
 * - `value` ends at a field, inside one, or at a relation, which stands for its key.
 * - `single` does so without crossing a to-many relation, and `field` without stepping inside a field.
 * - `relation` ends at a relation.
 * - `key` is a `value` that a lookup may follow.
 */
export type Use = 'value' | 'single' | 'field' | 'relation' | 'key';

type ToOneName<H, Name = RelationName<H>> = Name extends unknown
  ? Relation<H, Name>['kind'] extends ManyKind
    ? never
    : Name
  : never;

/** The names that a path may start with. */
export type FirstName<H, A, For> = For extends 'relation'
  ? RelationName<H>
  :
      | ColumnName<H>
      | (For extends 'single' ? ToOneName<H> : RelationName<H>)
      | (For extends 'field' ? never : 'pk' | Exclude<keyof A & string, `${string}__${string}`>);

/** The names that may follow a stop. */
type NextName<S extends Stop, For> =
  | (S['link'] extends Link
      ? FirstName<S['link']['target'], Carried<S['link']['through']>, For>
      : For extends 'relation' | 'field'
        ? never
        : StepName<S['value'], S['kind']>)
  | (For extends 'key' ? LookupOf<S['link'] extends Link ? 'relation' : S['kind']> : never);

/** Walks on for as long as the segments are right, and offers the names that may come there. */
type After<
  H,
  A,
  Done extends string,
  Names extends string,
  Rest,
  For,
> = Rest extends `${infer Name}__${infer More}`
  ? Walk<H, A, `${Done}${Name}`> extends infer S extends Stop<unknown, string, null>
    ? After<H, A, `${Done}${Name}__`, NextName<S, For> & string, More, For>
    : `${Done}${Names}`
  : `${Done}${Names}`;

/**
 * The paths that differ from this one in its first wrong segment, or else in its last. Any `string` has none:
 * `Parameters<…>` passes that, and would infer one of the names from the result.
 */
export type Completions<H, A, Path, For extends Use> = string extends Path
  ? never
  : After<H, A, '', FirstName<H, A, For> & string, Path, For>;

type WithLookups<H, Name = ColumnName<H>> = Name extends string
  ? Column<H, Name> extends { readonly '~kind': infer Kind }
    ? `${Name}__${LookupOf<Kind>}`
    : never
  : never;

type OneHop<H, Name = RelationName<H>> = Name extends string
  ? `${Name}__${ColumnName<Relation<H, Name>['target']> | 'in' | 'isnull'}`
  : never;

/** The keys of a filter that are offered before any is written: own fields with lookups, and those one hop away. */
export type NearKey<H, A = unknown> = H extends unknown
  ? (FirstName<H, A, 'key'> & string) | WithLookups<H> | OneHop<H>
  : never;

type FurtherKeys<H, A, Path> = Path extends string ? Completions<H, A, `${Path}__`, 'key'> : never;

/** The keys that a written one may become. They go a segment further, since an editor asks once for each word. */
export type KeyCompletions<H, A, Key> = Key extends `${string}__${string}`
  ? Completions<H, A, Key, 'key'> | FurtherKeys<H, A, Completions<H, A, Key, 'value'>>
  : never;
