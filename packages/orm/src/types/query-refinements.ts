import type { Typing as T } from '@modelsmith/core';
import type { AnyDatabase } from './any-database.js';
import type { ColumnName } from './columns.js';
import type { Conditions, FilterKey, Unwritten, Where } from './conditions.js';
import type {
  CheckedComputation,
  CheckedOrder,
  CheckedScalar,
  Orders,
  Scalar,
} from './expression-arguments.js';
import type { Referring } from './expression-trees.js';
import type { Annotations } from './expression-values.js';
import type { Order } from './expressions.js';
import type { Fault } from './faults.js';
import type { HintWhileInferring } from './hints.js';
import type { ModelInstance } from './instance.js';
import type { Checked, WithPrefixes } from './paths.js';
import type { ModelQuery } from './query-set.js';
import type { Carried, Link } from './relations.js';
import type { StateOf } from './scopes.js';
import type { LeftOut } from './selection.js';
import type { Walk } from './walk.js';

/** The QuerySet of the last relation of a path. */
type QueryAt<H, Path> =
  Walk<H, unknown, Path> extends { link: infer R extends Link }
    ? ModelQuery<R['target'], never, never, Carried<R['through']>>
    : ModelQuery<{ unlisted: Path }>;

/** A query after a prefetch. What the refinement loaded, left out and annotated goes below its path. */
type Prefetched<H, L, X, A, G, Path extends string, State> = State extends [
  infer SubL extends string,
  infer SubX extends string,
  infer SubA,
  unknown,
]
  ? ModelQuery<
      H,
      L | WithPrefixes<Path> | `${Path}__${SubL}`,
      X | `${Path}__${SubX}`,
      [Exclude<keyof SubA, 'through'>] extends [never]
        ? A
        : T.Flatten<A & { [K in keyof SubA as `${Path}__${Exclude<K & string, 'through'>}`]: SubA[K] }>,
      G
    >
  : never;

/** A path without its last step, but with the `__` before that. */
type ParentOf<Path, Done extends string = ''> = Path extends `${infer Name}__${infer Rest}`
  ? ParentOf<Rest, `${Done}${Name}__`>
  : Done;

/** A prefetch into an array is an annotation of the rows that the path's last step starts from. */
type PrefetchedAs<H, L, X, A, G, Parent extends string, As extends string, Refined> = Refined extends {
  all(): Promise<infer Rows>;
}
  ? ModelQuery<
      H,
      L | (Parent extends `${infer Path}__` ? WithPrefixes<Path> : never),
      X,
      T.Flatten<A & { [K in `${Parent}${As}`]: Rows }>,
      G
    >
  : never;

/** The constraint of the argument of `annotate`, in terms of that argument. */
type NewAnnotations<H, A, Named> = object & {
  [K in keyof Named]: H extends { unlisted: unknown }
    ? unknown
    : K extends keyof ModelInstance<H>
      ? Fault<`'${K & string}' is taken by a member of the model`>
      : CheckedComputation<H, A, Named[K]>;
};

/** The methods that give a new QuerySet. None of them runs a query. */
export interface Refinements<H, L, X, A, G> {
  /**
   * Keeps the rows that meet all the conditions: objects such as `{ author__name__istartswith: 'a' }`, groups
   * made by `and`, `or` and `not`, or `sql` fragments. Keys in one call must hold for the same related row.
   * @example
   * Book.objects.filter({ year__gte: 2000, author__name: 'Ann' });
   */
  filter<const C = Unwritten, const More extends readonly unknown[] = []>(
    condition?: Where<H, A, C>,
    ...more: Conditions<H, A, More>
  ): ModelQuery<H, L, X, A, G>;
  /**
   * Keeps exactly the rows that `filter` would leave out, NULLs and childless parents included.
   * @example
   * Book.objects.exclude({ genre: 'essay' });
   */
  exclude<const C = Unwritten, const More extends readonly unknown[] = []>(
    condition: Where<H, A, C>,
    ...more: Conditions<H, A, More>
  ): ModelQuery<H, L, X, A, G>;
  /**
   * Replaces the order. A minus sign descends. With no arguments it clears the order.
   * @example
   * Book.objects.orderBy('-year', 'author__name');
   */
  orderBy<const O extends Order = never, const More extends readonly Order[] = []>(
    order?: CheckedOrder<H, A, O> | HintWhileInferring<O, H, A>,
    ...more: Orders<H, A, More>
  ): ModelQuery<H, L, X, A, G>;
  /**
   * Keeps at most this many rows. It counts parents, never joined rows.
   * @example
   * Book.objects.orderBy('-views').limit(10);
   */
  limit(count: number): ModelQuery<H, L, X, A, G>;
  /**
   * Skips this many rows.
   * @example
   * Book.objects.orderBy('title').offset(20).limit(10);
   */
  offset(count: number): ModelQuery<H, L, X, A, G>;
  /**
   * With paths, keeps the first instance, in the query's order, of each group that agrees on them. With none,
   * drops repeated rows from `values` and `valuesList`.
   * @example
   * await Book.objects.orderBy('-year').distinct('author').all();
   */
  distinct<P extends string = never>(...paths: Checked<H, A, P, 'single'>[]): ModelQuery<H, L, X, A, G>;
  /**
   * The query as one value for another query: a path of its first row, or an aggregate over all its rows.
   * @example
   * Author.objects.annotate({ latest: Book.objects.filter({ author: outer('pk') }).orderBy('-year').scalar('title') });
   */
  scalar<const Of extends string | Referring>(
    of: CheckedScalar<H, A, Of> | HintWhileInferring<Of, H, A>,
  ): Scalar<H, A, G, Of>;
  /**
   * Loads relations of any kind and depth in the same query.
   * @example
   * const { author } = await Book.objects.selectRelated('author__publisher').get({ id: 1 });
   */
  selectRelated<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'relation'>[]
  ): ModelQuery<H, L | WithPrefixes<P>, X, A, G>;
  /**
   * Loads the last relation of a path through a refined query, whose limit applies to each parent. With `as`,
   * the rows go into an array of that name, and the relation itself stays as it is.
   * @example
   * Author.objects.prefetchRelated('books', (books) => books.orderBy('-year').limit(3), { as: 'latest' });
   */
  prefetchRelated<
    const Path extends string,
    Refined extends { readonly '~state'?: unknown },
    const As extends string = never,
  >(
    path: Checked<H, unknown, Path, 'relation'>,
    refine: (query: QueryAt<H, Path>) => Refined,
    options?: { readonly as?: As },
  ): [As] extends [never]
    ? Prefetched<H, L, X, A, G, Path, StateOf<Refined>>
    : PrefetchedAs<H, L, X, A, G, ParentOf<Path>, As, Refined>;
  /**
   * Loads relations with one more query for each.
   * @example
   * const authors = await Author.objects.prefetchRelated('books__tags').all();
   */
  prefetchRelated<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'relation'>[]
  ): ModelQuery<H, L | WithPrefixes<P>, X, A, G>;
  /**
   * Loads only these fields, besides the key and the version. `author__name` narrows a loaded relation.
   * @example
   * Book.objects.fields('title', 'year');
   */
  fields<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'field'>[]
  ): ModelQuery<H, L, Exclude<X, P> | LeftOut<H, P, true>, A, G>;
  /**
   * Loads all fields but these. The key and the version always load.
   * @example
   * Book.objects.excludeFields('extra');
   */
  excludeFields<P extends string = never>(
    ...paths: Checked<H, unknown, P, 'field'>[]
  ): ModelQuery<H, L, X | LeftOut<H, P, false>, A, G>;
  /**
   * Adds named aggregates, `F` expressions or `sql` fragments to each row. Later calls can use them as paths.
   * @example
   * Author.objects.annotate({ written: count('books') }).filter({ written__gt: 2 });
   */
  annotate<const Named extends NewAnnotations<H, A, Named>>(
    annotations: Named | HintWhileInferring<Named, H, A>,
  ): ModelQuery<H, L, X, T.Flatten<A & Annotations<H, A, Named>>, G>;
  /**
   * Gives one plain row for each combination of these values, with the annotations computed over its group.
   * @example
   * await Book.objects.groupBy('genre').annotate({ books: count() }).all();
   */
  groupBy<P extends string = never>(...paths: Checked<H, A, P, 'single'>[]): ModelQuery<H, L, X, A, P>;
  /**
   * Locks the rows until the transaction ends. It needs a transaction.
   * @example
   * await db.transaction(() => Book.objects.forUpdate({ skipLocked: true }).first());
   */
  forUpdate(options?: {
    /** Leaves out rows that another transaction has locked. */
    readonly skipLocked?: boolean;
    /** Fails at once on a locked row. */
    readonly noWait?: boolean;
  }): ModelQuery<H, L, X, A, G>;
  /**
   * Runs on another database.
   * @example
   * const archive = createDatabase(process.env.ARCHIVE_URL);
   * await Book.objects.using(archive).count();
   */
  using(database: AnyDatabase): ModelQuery<H, L, X, A, G>;
  /**
   * Reads from a replica, unless inside a transaction.
   * @example
   * await Book.objects.replica().count();
   */
  replica(): ModelQuery<H, L, X, A, G>;
  /**
   * Applies the filters and the order of a request, and refuses any key that is not listed.
   * @example
   * const request = new URLSearchParams('year__gte=2000&orderBy=-year');
   * Book.objects.fromQuery(request, { filter: ['year__gte'], orderBy: ['year'] });
   */
  fromQuery<Key extends string = never, Path extends string = never>(
    input: Readonly<Record<string, unknown>> | Iterable<readonly [string, string]>,
    allowed: {
      /** The filter keys that the request may use. */
      readonly filter?: readonly FilterKey<H, A, Key>[];
      /** The paths that the request's `orderBy` key may list, with or without a minus sign. */
      readonly orderBy?: readonly Checked<H, A, Path, 'value'>[];
      /** Keys to pass over, such as those for paging. */
      readonly ignore?: readonly string[];
    },
  ): ModelQuery<H, L, X, A, G>;
  /**
   * Drops the model's default scope or, given fields, only its filter keys on those.
   * @example
   * await Book.objects.unscoped().count();
   */
  unscoped(...fields: ColumnName<H>[]): ModelQuery<H, L, X, A, G>;
  /** Whether it has the condition that `update` and `delete` ask for: a filter, or a relation's owner. */
  readonly hasCondition: boolean;
}
