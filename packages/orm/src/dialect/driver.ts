import { ConnectionError } from '../errors.js';
import type { Rows } from './executor.js';

/** A value as a dialect's `encodeParameters` gave it. Only that dialect's driver looks inside. */
export type Parameter = string | number | bigint | boolean | object | null;

/** SQL text with its values. */
export interface BoundStatement {
  readonly sql: string;
  readonly params: readonly Parameter[];
  /** Whether the text is likely to recur, so that its plan is worth keeping. */
  readonly prepare?: boolean;
}

/** The result of SQL whose columns no model describes. Of several statements, the last one's. */
export interface RawResult {
  readonly columns: readonly { readonly name: string }[];
  readonly rows: readonly (readonly unknown[])[];
  readonly count: number;
}

/** Something that runs statements. It rejects with the driver's own errors, or with ours. */
export interface Session<Result extends RawResult = RawResult> {
  /** Runs one statement of a model's. */
  query(statement: BoundStatement): PromiseLike<Rows>;
  /** Runs any SQL, unprepared. Without parameters the text may hold several statements. */
  raw(sql: string, params?: readonly Parameter[]): Promise<Result>;
  /** Does what `runBatch` promises in one round trip. Left out by a driver that has no way to. */
  batch?(statements: readonly BoundStatement[]): Promise<Rows[]>;
}

/** One connection, held until it is released. */
export interface Lease<Result extends RawResult = RawResult> extends Session<Result> {
  release(): void;
}

/** Runs each statement on a connection that nobody holds. */
export interface Pool<Result extends RawResult = RawResult> extends Session<Result> {
  reserve(): Promise<Lease<Result>>;
  /**
   * Gives a connection that takes nothing from the pool, for a cursor between whose batches the pool is
   * needed. Absent where all statements reach one session, which can then hold the cursor itself.
   */
  readonly reserveExtra?: (() => Promise<Lease<Result>>) | undefined;
}

/** A backend. It connects on first use. */
export interface Driver<Result extends RawResult = RawResult> extends Pool<Result> {
  /** Disconnects, and leaves no socket or timer behind. The caller has let running work finish. */
  close(): Promise<void>;
}

export interface DriverSettings {
  readonly max: number | undefined;
  readonly prepare: boolean | undefined;
  readonly connectMs: number;
  /** True if the options did not give it, so that a URL may. */
  readonly connectMsIsDefault?: boolean;
  readonly poolMs: number;
  readonly queryMs: number;
}

/** The connection was already gone, so the statement certainly did not run. */
export class UnsentError extends ConnectionError {}
