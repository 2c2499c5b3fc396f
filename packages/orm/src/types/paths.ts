import type { ColumnName } from './columns.js';
import type { Relation, RelationName } from './relations.js';
import type { Fault, MaybeRelation, Stop, Walk } from './walk.js';

/**
 * What a path is for. `value` ends at a field or at a relation, which stands for its key; `single` does so
 * without crossing a to-many relation; `counted` is a `value` that is expected to be a relation.
 */
type Use = 'value' | 'single' | 'counted' | 'relation';

type Judge<S, Path, For extends Use> = S extends Stop
  ? S['lookup'] extends string
    ? `'${Path & string}' has '${S['lookup']}' after its last field`
    : [For, S['link']] extends ['relation', null]
      ? `'${Path & string}' is a field, not a relation`
      : [For, 'many'] extends ['single', S['via']]
        ? `'${Path & string}' crosses a to-many relation`
        : never
  : [S, For] extends [MaybeRelation<unknown>, 'relation' | 'counted']
    ? never
    : S extends Fault<infer Message>
      ? Message
      : never;

/** What is wrong with each of these paths, as messages. It is `never` if nothing is. */
export type PathFault<H, A, Path, For extends Use> = Path extends unknown
  ? Judge<Walk<H, A, Path>, Path, For>
  : never;

/** `Valid` if there is no message, and otherwise a type that rejects everything and shows it. */
export type Unless<Message, Valid> = [Message] extends [never] ? Valid : Fault<Message>;

/** The names that an editor offers after a path: the fields and relations of the model that it leads to. */
type Next<H, For extends Use> = RelationName<H> | (For extends 'relation' ? never : ColumnName<H>);

type Completions<
  H,
  Path,
  For extends Use,
  Done extends string = '',
> = Path extends `${infer Name}__${infer Rest}`
  ? Name extends RelationName<H>
    ? Completions<Relation<H, Name>['target'], Rest, For, `${Done}${Name}__`>
    : `${Done}${Next<H, For>}`
  : `${Done}${Next<H, For>}`;

/** A message with completions. The compiler prints a union by its alias, so the message comes first. */
type WrongPath<Message, Offered> = Fault<Message> | Offered;

type ValidOnes<H, A, Path, For extends Use> = Path extends unknown
  ? [PathFault<H, A, Path, For>] extends [never]
    ? Path
    : never
  : never;

/** What may stand where these paths do. Each may start with `Sign`. */
export type Instead<H, A, Path, For extends Use, Sign extends string = ''> = H extends unknown
  ? WrongPath<
      PathFault<H, A, Path, For>,
      `${Sign}${(ValidOnes<H, A, Path, For> | Exclude<Completions<H, Path, For>, Path>) & string}`
    >
  : never;

/**
 * The type of a path parameter: the paths as they were written, or what could stand in their place. `infer`
 * keeps inference out of the second branch as `NoInfer` would, but lets editors list its strings. It also
 * makes that branch the same for every model until a path is known, which saves the compiler much work.
 */
export type Checked<H, A, Path, For extends Use> = [PathFault<H, A, Path, For>] extends [never]
  ? Path
  : [H, Path] extends [infer Model, infer Written]
    ? Instead<Model, A, Written, For>
    : never;

/** The names of a model's fields and relations, and those one hop away. */
export type NearPath<H> = H extends unknown
  ?
      | ColumnName<H>
      | RelationName<H>
      | { [K in RelationName<H>]: `${K}__${ColumnName<Relation<H, K>['target']>}` }[RelationName<H>]
  : never;

/** A path with all its prefixes: loading `a__b` loads `a` too. */
export type WithPrefixes<Path, Done extends string = ''> = Path extends `${infer Name}__${infer Rest}`
  ? `${Done}${Name}` | WithPrefixes<Rest, `${Done}${Name}__`>
  : `${Done}${Path & string}`;
