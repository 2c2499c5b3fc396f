import type postgres from 'postgres';
import {
  type BoundStatement,
  type Driver,
  type DriverSettings,
  type Parameter,
  UnsentError,
} from '../../driver.js';
import type { Rows } from '../../executor.js';
import { ArrayParameter } from '../values/wire-parameters.js';
import { UNKNOWN } from '../values/wire-types.js';
import { isStalePlan } from './failure-kinds.js';
import { type Client, createClient } from './postgres-client.js';
import { sessionSql } from './session-sql.js';
import type { PostgresLease as Lease, TextResult } from './text-session.js';

type Sender = Pick<Client, 'unsafe' | 'typed'>;

const PREPARED = { prepare: true, simple: false };
const UNPREPARED = { prepare: false, simple: false };
const SCRIPT = { prepare: false, simple: true };
const MIN_CURSOR_CONNECTIONS = 10;
const MAX_REVISED = 1000;

/** Postgres over the network, through postgres.js, which pools, pipelines and bounds its statements. */
export class PostgresDriver implements Driver<TextResult> {
  readonly reserveExtra: (() => Promise<Lease>) | undefined;
  readonly #client: Client;
  #cursorClient: Client | undefined;
  readonly #revised = new Map<string, string>();
  #revisions = 0;
  #ready = false;
  #starting: Promise<void> | undefined;

  constructor(url: string, settings: DriverSettings) {
    // Behind a pooler, even a single connection is not a single session.
    const singleSession = settings.max === 1 && settings.prepare !== false;
    this.#client = createClient(url, settings, singleSession ? { max_lifetime: null } : {});
    if (singleSession) return;
    this.reserveExtra = async () => {
      await this.#start();
      const { max, connection } = this.#client.options;
      this.#cursorClient ??= createClient(url, settings, {
        max: Math.max(max, MIN_CURSOR_CONNECTIONS),
        idle_timeout: 1,
        connection,
      });
      return lease(await this.#cursorClient.reserve(), false);
    };
  }

  query(statement: BoundStatement): PromiseLike<Rows> {
    const { sql, params, prepare } = statement;
    if (!this.#ready) return this.#start().then(() => this.query(statement));
    if (!prepare || !this.#client.options.prepare) return query(this.#client, sql, params, false);
    const text = this.#revised.get(sql) ?? sql;
    return query(this.#client, text, params, true).then(undefined, (error: unknown) => {
      if (!isStalePlan(error)) throw error;
      if (text === (this.#revised.get(sql) ?? sql)) this.#revise(sql);
      return query(this.#client, sql, params, false);
    });
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<TextResult> {
    if (!this.#ready) await this.#start();
    return textResult(await textQuery(this.#client, sql, params));
  }

  async reserve(): Promise<Lease> {
    if (!this.#ready) await this.#start();
    return lease(await this.#client.reserve(), this.#client.options.prepare);
  }

  async close(): Promise<void> {
    await Promise.all([this.#client.end({ timeout: 1 }), this.#cursorClient?.end({ timeout: 0 })]);
  }

  // postgres.js prepares a statement again when a column's type has changed, but keeps the stale one for
  // good when only its length or precision has. A new text is a new statement on every connection.
  #revise(sql: string): void {
    if (this.#revised.size >= MAX_REVISED) this.#revised.clear();
    this.#revised.set(sql, sessionSql.revised(sql, ++this.#revisions));
  }

  #start(): Promise<void> {
    this.#starting ??= this.#keepFloatsExact().catch((error: unknown) => {
      this.#starting = undefined;
      throw error;
    });
    return this.#starting;
  }

  // PgBouncer refuses this startup parameter, so it is sent only to a server that is set to round.
  async #keepFloatsExact(): Promise<void> {
    const [row] = await query(this.#client, sessionSql.floatsAreRounded, [], false);
    if (row?.[0] === true) {
      this.#client.options.connection.extra_float_digits = 1;
      await this.#client.close();
    }
    this.#ready = true;
  }
}

function lease(reserved: postgres.ReservedSql, mayPrepare: boolean): Lease {
  return {
    query: ({ sql, params, prepare = false }) => query(reserved, sql, params, prepare && mayPrepare),
    async raw(sql, params) {
      const pending = textQuery(reserved, sql, params);
      try {
        return textResult(await pending);
      } catch (error) {
        // A query gets its state when it is handed to a live connection.
        if ((pending as { state?: unknown }).state !== null) throw error;
        throw new UnsentError('The connection was lost, and its transaction rolled back.', { cause: error });
      }
    },
    release: () => reserved.release(),
  };
}

function query(
  client: Sender,
  sql: string,
  params: readonly Parameter[],
  prepare: boolean,
): PromiseLike<Rows> {
  const pending = prepare
    ? client.unsafe(sql, params as never[], PREPARED)
    : client.unsafe(sql, untyped(client, params), UNPREPARED);
  // The driver's result is an array of arrays with a count.
  return pending.values() as PromiseLike<unknown> as PromiseLike<Rows>;
}

type Result = postgres.ValuesRowList<postgres.Row[]>;

function textQuery(client: Sender, sql: string, params: readonly Parameter[] = []): PromiseLike<Result> {
  return client
    .unsafe(sql, untyped(client, params), params.length === 0 ? SCRIPT : UNPREPARED)
    .values()
    .parsers(noParser);
}

function noParser(): null {
  return null;
}

function textResult(result: Result): TextResult {
  // Several statements give a plain array of results.
  const all = 'command' in result ? [result] : (result as Result[]);
  const last = all.at(-1) ?? result;
  return {
    columns: last.columns ?? [],
    rows: last,
    count: last.count ?? 0,
    commands: all.map(({ command }) => command ?? ''),
  };
}

/**
 * The server infers a parameter declared `unknown` as it would an undeclared one, but postgres.js then
 * skips the round trip in which it asks for the types. Only arrays need that answer.
 */
function untyped(client: Sender, params: readonly Parameter[]): never[] {
  return params.map((value) =>
    value instanceof ArrayParameter ? value : client.typed(value, UNKNOWN),
  ) as never[];
}
