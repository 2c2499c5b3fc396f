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
  /**
   * All the rows.
   * @example
   * const books = await Book.objects.filter({ year: 2020 }).all();
   */
  all(): Promise<Row<H, L, X, A, G>[]>;
  /**
   * The one row that matches. Rejects with a `NoMatchError` or a `MultipleMatchesError` otherwise.
   * @example
   * const book = await Book.objects.get({ id: 1 });
   */
  get<const C = Unwritten>(condition?: Where<H, A, C>): Promise<Row<H, L, X, A, G>>;
  /**
   * The one row that matches, or `null`. Rejects with a `MultipleMatchesError` if there are several.
   * @example
   * const book = await Book.objects.getOrNull({ title: 'Tides' });
   */
  getOrNull<const C = Unwritten>(condition?: Where<H, A, C>): Promise<Row<H, L, X, A, G> | null>;
  /**
   * The first row in the query's order, or `null`.
   * @example
   * const oldest = await Book.objects.orderBy('year').first();
   */
  first(): Promise<Row<H, L, X, A, G> | null>;
  /**
   * The last row in the query's order, or `null`.
   * @example
   * const newest = await Book.objects.orderBy('year').last();
   */
  last(): Promise<Row<H, L, X, A, G> | null>;
  /**
   * The number of rows, or of groups. It counts parents, never joined rows.
   * @example
   * const essays = await Book.objects.filter({ genre: 'essay' }).count();
   */
  count(): Promise<number>;
  /**
   * Whether any row matches.
   * @example
   * const isTaken = await Book.objects.filter({ title: 'Tides' }).exists();
   */
  exists(): Promise<boolean>;
  /**
   * Plain objects keyed by these paths, or with all fields if none is given. A to-many path gives one row a child.
   * @example
   * const rows = await Book.objects.values('title', 'author__name');
   */
  values<P extends string = never>(
    ...paths: Checked<H, A, P, 'value'>[]
  ): Promise<PathValues<H, A, Listed<H, X, A, G, P>>[]>;
  /**
   * The values at one path, as a flat array.
   * @example
   * const titles = await Book.objects.valuesList('title');
   */
  valuesList<P extends string>(path: Checked<H, A, P, 'value'>): Promise<ValueAt<H, A, P>[]>;
  /**
   * Named aggregates over all the rows, or over each group.
   * @example
   * const { total } = await Book.objects.aggregate({ total: sum('price') });
   */
  aggregate<const Named extends Aggregates<H, A, Named>>(
    aggregates: Named | HintWhileInferring<Named, H, A>,
  ): Promise<Aggregated<H, A, G, ComputedRow<H, A, Named>>>;
  /**
   * Walks the rows in batches, with bounded memory. Other queries may run inside the loop.
   * @example
   * for await (const book of Book.objects.iterate({ batchSize: 500 })) console.log(book.title);
   */
  iterate(options?: { readonly batchSize?: number }): AsyncIterableIterator<Row<H, L, X, A, G>>;
  /**
   * One page, counted from 1, and the number of rows on all pages.
   * @example
   * const { items, total } = await Book.objects.paginate({ page: 1, size: 20 });
   */
  paginate(options: {
    readonly page: number;
    readonly size: number;
  }): Promise<{ items: Row<H, L, X, A, G>[]; total: number }>;
  /**
   * The page after a cursor. `next` is the cursor of the following page, or `null` on the last.
   * @example
   * const first = await Book.objects.cursorPage({ size: 20 });
   * const second = await Book.objects.cursorPage({ size: 20, after: first.next });
   */
  cursorPage(options: {
    readonly after?: string | null | undefined;
    readonly size: number;
  }): Promise<{ items: Row<H, L, X, A, G>[]; next: string | null }>;
  /**
   * The statement that `all()` would send, and its parameters.
   * @example
   * const { sql, params } = Book.objects.filter({ year: 2020 }).toSQL();
   */
  toSQL(): { sql: string; params: unknown[] };
  /**
   * The database's plan for the query. `analyze` runs it as well.
   * @example
   * console.log(await Book.objects.filter({ year: 2020 }).explain());
   */
  explain(options?: { readonly analyze?: boolean }): Promise<string>;
}
