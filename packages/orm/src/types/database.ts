import type { ConnectionOptions, TransactionOptions } from '../connection/options.js';
import type { DialectName, DrizzleDatabases } from './dialects.js';
import type { UntypedModel } from './model.js';

/** A database, whatever its models are. */
export interface AnyDatabase {
  /** Creates the tables that do not exist yet. A database that lasts needs migrations instead. */
  createTables(): Promise<void>;
  /** Drops the tables of all its models, with their rows. */
  dropTables(): Promise<void>;
  /** Runs SQL with bound parameters. `bigint` and `numeric` columns come as strings, `date` as text. */
  raw<Row = Record<string, unknown>>(sql: string, params?: readonly unknown[]): Promise<Row[]>;
  /** Runs `work` in a transaction that every query inside it joins. A nested call is a savepoint. */
  transaction<Result>(work: () => Result | Promise<Result>, options?: TransactionOptions): Promise<Result>;
  /** Runs `work` once the outermost transaction has committed, or at once outside any. */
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
  /** Lets running work finish, then disconnects. */
  close(): Promise<void>;
}

/**
 * A database. `Models` lists its models by name, and so types reverse relations and targets given by name.
 * `Dialect` types `drizzle` and each model's `table`.
 */
export interface Database<out Models = unknown, out Dialect extends DialectName = 'postgres'>
  extends AnyDatabase {
  /** The drizzle database. Its queries join the ambient transaction. */
  readonly drizzle: DrizzleDatabases[Dialect];
  /** Exists only in the types. */
  readonly '~dialect'?: Dialect;
  /** Exists only in the types. */
  readonly '~models'?: Models;
  /** Its concrete models by name, link models included. */
  readonly models: Readonly<Models> & { readonly [name: string]: UntypedModel };
}

/** The options of `createDatabase`. */
interface DatabaseOptions extends ConnectionOptions {
  /** Lets a later model replace an earlier one of the same name, which is otherwise a definition error. */
  readonly hotReload?: boolean;
}

/** The type of `createDatabase`. A missing URL is an error at run time, so an environment variable will do. */
export type CreateDatabase = <Models = unknown, Dialect extends DialectName = 'postgres'>(
  url: string | undefined,
  options?: DatabaseOptions,
) => Database<Models, Dialect>;
