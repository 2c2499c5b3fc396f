import type { ConnectionOptions } from '../connection/options.js';
import type { AnyDatabase } from './any-database.js';
import type { DialectName, DrizzleDatabases } from './dialects.js';
import type { UntypedModel } from './model.js';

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

/** `ReturnType<typeof createDatabase>` passes all dialects, and means the default. */
type OneDialect<Dialect extends DialectName> = 'postgres' extends Dialect ? 'postgres' : Dialect;

/** The type of `createDatabase`. A missing URL is an error at run time, so an environment variable will do. */
export type CreateDatabase = <Models = unknown, Dialect extends DialectName = 'postgres'>(
  url: string | undefined,
  options?: DatabaseOptions,
) => Database<Models, OneDialect<Dialect>>;
