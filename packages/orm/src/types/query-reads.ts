import type { Typing as T } from '@modelsmith/core';
import type { ColumnName } from './columns.js';
import type { Unwritten, Where } from './conditions.js';
import type { CheckedComputation } from './expression-arguments.js';
import type { ComputedRow } from './expression-values.js';
import type { HintWhileInferring } from './hints.js';
import type { ModelInstance } from './instance.js';
import type { Checked } from './paths.js';
import type { PathValues, ValueAt } from './walk.js';

type AnnotationName<A> = Exclude<keyof A, 'through' | `${string}__${string}`>;

/** One result: an instance, or a plain row if the query is grouped by the paths `G`. */
type Row<H, L, X, A, G> = [G] extends [never]
  ? ModelInstance<H, L, X, A>
  : PathValues<H, A, G | AnnotationName<A>>;

/** With no paths, `values` gives all that a row has. */
type Listed<H, X, A, G, Path> = T.OrElse<Path, T.OrElse<G, Exclude<ColumnName<H>, X>> | AnnotationName<A>>;

type Aggregates<H, A, Named> = object & { [K in keyof Named]: CheckedComputation<H, A, Named[K]> };

type Aggregated<H, A, G, Totals> = [G] extends [never]
  ? Totals
  : T.Flatten<PathValues<H, A, G | AnnotationName<A>> & Totals>[];

/** The methods that run a query and read its rows. */
export interface Reads<H, L, X, A, G> {
  /** All the rows. */
  all(): Promise<Row<H, L, X, A, G>[]>;
  /** The one row that matches. Rejects with a `NoMatchError` or a `MultipleMatchesError` otherwise. */
  get<const C = Unwritten>(condition?: Where<H, A, C>): Promise<Row<H, L, X, A, G>>;
  /** The one row that matches, or `null`. Rejects with a `MultipleMatchesError` if there are several. */
  getOrNull<const C = Unwritten>(condition?: Where<H, A, C>): Promise<Row<H, L, X, A, G> | null>;
  /** The first row in the query's order, or `null`. */
  first(): Promise<Row<H, L, X, A, G> | null>;
  /** The last row in the query's order, or `null`. */
  last(): Promise<Row<H, L, X, A, G> | null>;
  /** The number of rows, or of groups. It counts parents, never joined rows. */
  count(): Promise<number>;
  /** Whether any row matches. */
  exists(): Promise<boolean>;
  /** Plain objects keyed by these paths, or with all fields if none is given. A to-many path gives one row a child. */
  values<P extends string = never>(
    ...paths: Checked<H, A, P, 'value'>[]
  ): Promise<PathValues<H, A, Listed<H, X, A, G, P>>[]>;
  /** The values at one path, as a flat array. */
  valuesList<P extends string>(path: Checked<H, A, P, 'value'>): Promise<ValueAt<H, A, P>[]>;
  /** Named aggregates over all the rows, or over each group: `aggregate({ total: sum('price') })`. */
  aggregate<const Named extends Aggregates<H, A, Named>>(
    aggregates: Named | HintWhileInferring<Named, H, A>,
  ): Promise<Aggregated<H, A, G, ComputedRow<H, A, Named>>>;
  /** Walks the rows in batches, with bounded memory. Other queries may run inside the loop. */
  iterate(options?: { readonly batchSize?: number }): AsyncIterableIterator<Row<H, L, X, A, G>>;
  /** One page, counted from 1, and the number of rows on all pages. */
  paginate(options: {
    readonly page: number;
    readonly size: number;
  }): Promise<{ items: Row<H, L, X, A, G>[]; total: number }>;
  /** The page after a cursor. `next` is the cursor of the following page, or `null` on the last. */
  cursorPage(options: {
    readonly after?: string | null | undefined;
    readonly size: number;
  }): Promise<{ items: Row<H, L, X, A, G>[]; next: string | null }>;
  /** The statement that `all()` would send, and its parameters. */
  toSQL(): { sql: string; params: unknown[] };
  /** Postgres's plan for the query. `analyze` runs it as well. */
  explain(options?: { readonly analyze?: boolean }): Promise<string>;
}
