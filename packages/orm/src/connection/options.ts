import * as z from 'zod';
import type { DriverSettings } from '../dialect/driver.js';
import { ISOLATION_LEVELS, type IsolationLevel } from '../dialect/session.js';
import { ConnectionError, TransactionError } from '../errors.js';

/** One statement that was run, whether or not it succeeded. */
export interface QueryEvent {
  readonly sql: string;
  readonly params: readonly unknown[];
  readonly durationMs: number;
}

/** How a database connects. */
export interface ConnectionOptions {
  /** `max` is the number of connections to each server, 10 by default. PGlite has one. */
  readonly pool?: { readonly max?: number };
  /** False for a pooler that cannot keep prepared statements, such as PgBouncer in transaction mode. */
  readonly prepare?: boolean;
  /** The URLs of the servers that `.replica()` reads from. */
  readonly replicas?: readonly string[];
  /** False sends each read by itself. By default, reads of one tick that differ only in a key go as one. */
  readonly batchReads?: boolean;
  /** False always inserts by INSERT. By default, Postgres takes a large list by COPY where that does the same. */
  readonly copy?: boolean;
  /** Hears of every statement, apart from those that steer transactions and cursors. */
  readonly onQuery?: (event: QueryEvent) => unknown;
  /** In milliseconds; 0 means no limit. */
  readonly timeouts?: {
    /** For opening a connection. 10,000 by default, and 2,000 for a replica. */
    readonly connectMs?: number;
    /** For waiting until a connection is free. 15,000 by default. */
    readonly poolMs?: number;
    /** For one statement. No limit by default. PGlite cannot be interrupted. */
    readonly queryMs?: number;
  };
  /** Gets the errors of `onCommit` callbacks and `afterCommit` receivers. By default they are logged. */
  readonly onAfterCommitError?: (error: unknown) => unknown;
}

/** How a transaction runs. */
export interface TransactionOptions {
  /** The server's default if left out, which is normally `'read committed'`. */
  readonly isolation?: IsolationLevel;
  /** How many more times to run the function after a serialization failure or a deadlock. */
  readonly retries?: number;
  /** Rolls back even on success, as a test wants. */
  readonly rollback?: boolean;
}

// A longer delay overflows Node's timers, which then fire at once.
const milliseconds = z.number().min(0).max(2_147_483_647);
const callback = z.custom((value) => typeof value === 'function', 'expected a function');

const connectionOptions = z
  .strictObject({
    pool: z.strictObject({ max: z.int().min(1) }).partial(),
    prepare: z.boolean(),
    replicas: z.array(z.string()),
    batchReads: z.boolean(),
    copy: z.boolean(),
    onQuery: callback,
    timeouts: z
      .strictObject({ connectMs: milliseconds, poolMs: milliseconds, queryMs: milliseconds })
      .partial(),
    onAfterCommitError: callback,
  })
  .partial();

const transactionOptions = z
  .strictObject({ isolation: z.enum(ISOLATION_LEVELS), retries: z.int().min(0), rollback: z.boolean() })
  .partial();

export function checkConnectionOptions(options: ConnectionOptions): void {
  const { error } = connectionOptions.safeParse(options);
  if (!error) return;
  throw new ConnectionError(
    `Invalid database options: ${faults(error)}. The options are pool: { max }, prepare, replicas, batchReads, copy, ` +
      'onQuery, timeouts: { connectMs, poolMs, queryMs }, onAfterCommitError and hotReload.',
  );
}

export function checkTransactionOptions(options: TransactionOptions): void {
  const { error } = transactionOptions.safeParse(options);
  if (!error) return;
  throw new TransactionError(
    `Invalid transaction options: ${faults(error)}. The options are isolation, retries and rollback.`,
  );
}

export function driverSettings(options: ConnectionOptions, role: 'primary' | 'replica'): DriverSettings {
  return {
    max: options.pool?.max,
    prepare: options.prepare,
    // A silent replica holds up a read that the primary could answer.
    connectMs: options.timeouts?.connectMs ?? (role === 'primary' ? 10_000 : 2_000),
    connectMsIsDefault: options.timeouts?.connectMs === undefined,
    poolMs: options.timeouts?.poolMs ?? 15_000,
    queryMs: options.timeouts?.queryMs ?? 0,
  };
}

function faults(error: z.ZodError): string {
  return error.issues
    .map(({ path, message }) => (path.length ? `${path.join('.')}: ` : '') + message)
    .join('; ');
}
