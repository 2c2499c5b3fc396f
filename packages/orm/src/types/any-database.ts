import type { TransactionOptions } from '../connection/options.js';

/** A database, whatever its models are. */
export interface AnyDatabase {
  /**
   * Creates the tables that do not exist yet. A database that lasts needs migrations instead.
   * @example
   * await db.createTables();
   */
  createTables(): Promise<void>;
  /**
   * Drops the tables of all its models, with their rows.
   * @example
   * await db.dropTables();
   */
  dropTables(): Promise<void>;
  /**
   * Runs SQL with bound parameters. `bigint` and `numeric` columns come as strings, `date` as text.
   * @example
   * const rows = await db.raw<{ title: string }>('select title from books where year = $1', [2020]);
   */
  raw<Row = Record<string, unknown>>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
  /**
   * Runs `work` in a transaction that every query inside it joins. A nested call is a savepoint.
   * @example
   * await db.transaction(async () => {
   *   await book.tags.clear();
   *   await book.delete();
   * });
   */
  transaction<Result>(work: () => Result | Promise<Result>, options?: TransactionOptions): Promise<Result>;
  /**
   * Runs `work` once the outermost transaction has committed, or at once outside any.
   * @example
   * db.onCommit(() => console.log('stored'));
   */
  onCommit(work: () => unknown): void;
  /**
   * Runs `work` for one tenant. Inside it, the rows of other tenants do not exist, and new rows get this one.
   *
   * @example
   * const books = await db.withTenant(7, () => Book.objects.all());
   */
  withTenant<Result>(tenant: NonNullable<unknown>, work: () => Result | PromiseLike<Result>): Promise<Result>;
  /**
   * Runs `work` with the rows of all tenants. A new row must then give its own.
   *
   * @example
   * const total = await db.acrossTenants(() => Book.objects.count());
   */
  acrossTenants<Result>(work: () => Result | PromiseLike<Result>): Promise<Result>;
  /**
   * Runs `work` outside the caller's transaction and with no tenant, as a batcher that callers share must.
   *
   * @example
   * const tags = await db.detached(() => Tag.objects.all());
   */
  detached<Result>(work: () => Result | PromiseLike<Result>): Promise<Result>;
  /**
   * Lets running work finish, then disconnects.
   * @example
   * await db.close();
   */
  close(): Promise<void>;
}
