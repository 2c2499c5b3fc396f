import type { Lease, Pool, RawResult, Session } from '../../driver.js';

/** A result as the server sent it: every value is text, and every column has its type's OID. */
export interface TextResult extends RawResult {
  readonly columns: readonly { readonly name: string; readonly type: number }[];
  readonly rows: readonly (readonly (string | null)[])[];
  /** The command tag of each statement that ran. The rest of the result is the last one's. */
  readonly commands: readonly string[];
}

export type PostgresSession = Session<TextResult>;
export type PostgresLease = Lease<TextResult>;
export type PostgresPool = Pool<TextResult>;
