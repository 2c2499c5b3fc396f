import { ConnectionError } from '../errors.js';
import type { Rows } from './executor.js';
import type { Parameter } from './postgres/values/wire-parameters.js';

/** A result as the server sent it. */
export interface TextResult {
  readonly columns: readonly { readonly name: string; readonly type: number }[];
  readonly rows: readonly (readonly (string | null)[])[];
  readonly count: number;
  /** The command tag of each statement that ran. The rest of the result is the last one's. */
  readonly commands: readonly string[];
}

/** Something that runs statements. It rejects with the driver's own errors. */
export interface Session {
  /** Runs one statement. With `prepare`, the server may keep its plan. */
  query(sql: string, params: readonly Parameter[], prepare: boolean): PromiseLike<Rows>;
  /** Runs unprepared and decodes nothing. Without parameters the text may hold several statements. */
  text(sql: string, params?: readonly Parameter[]): Promise<TextResult>;
}

/** One connection, held until it is released. */
export interface Lease extends Session {
  release(): void;
}

/** Runs each statement on a connection that nobody holds. */
export interface Pool extends Session {
  reserve(): Promise<Lease>;
  /**
   * Gives a connection that takes nothing from the pool, for a cursor between whose batches the pool is
   * needed. Absent where all statements reach one session, which can then hold the cursor itself.
   */
  readonly reserveExtra?: (() => Promise<Lease>) | undefined;
}

/** A backend. It connects on first use. */
export interface Driver extends Pool {
  /** Disconnects. The caller has let running work finish. */
  close(): Promise<void>;
}

export interface DriverSettings {
  readonly max: number | undefined;
  readonly prepare: boolean | undefined;
  readonly connectMs: number;
  readonly poolMs: number;
  readonly queryMs: number;
}

/** The connection was already gone, so the statement certainly did not run. */
export class UnsentError extends ConnectionError {}
