import { finished } from 'node:stream/promises';
import type postgres from 'postgres';
import type { BoundStatement, Parameter } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { TextResult } from '../session/text-session.js';
import { ArrayParameter } from '../values/wire-parameters.js';
import { UNKNOWN } from '../values/wire-types.js';
import type { Client } from './client.js';
import { templateOf } from './templates.js';

type Result = postgres.ValuesRowList<postgres.Row[]>;

const MAX_ARGUMENTS = 100;
const PREPARED = { prepare: true, simple: false };
const UNPREPARED = { prepare: false, simple: false };
const SCRIPT = { prepare: false, simple: true };

/** The statement leaves once the result is awaited, or put in a batch. */
export function sendQuery(client: Client, { sql, params, prepare }: BoundStatement): PromiseLike<Rows> {
  const pending =
    prepare && client.options.prepare
      ? prepared(client, sql, params as never[])
      : client.unsafe(sql, untyped(client, params), UNPREPARED);
  // The driver's result is an array of arrays with a count.
  return pending.values() as PromiseLike<unknown> as PromiseLike<Rows>;
}

function prepared(client: Client, sql: string, params: never[]): postgres.PendingQuery<postgres.Row[]> {
  const template = params.length <= MAX_ARGUMENTS ? templateOf(sql, params.length) : undefined;
  return template ? client(template, ...params) : client.unsafe(sql, params, PREPARED);
}

/** One Sync ends them all, so the server skips what follows a failure. The error has the failed one's `index`. */
export function sendBatch(client: Client, statements: readonly BoundStatement[]): PromiseLike<Rows[]> {
  const queries = statements.map((statement) => sendQuery(client, statement));
  return client.batch(queries as never) as PromiseLike<unknown> as PromiseLike<Rows[]>;
}

export async function sendCopy(client: Client, { sql, params }: BoundStatement): Promise<Rows> {
  const stream = await client.unsafe(sql).writable();
  await finished(stream.end(String(params[0])));
  // The driver leaves the command's count on the stream.
  return Object.assign([], { count: (stream as typeof stream & { count: number }).count });
}

export async function sendRaw(
  client: Client,
  sql: string,
  params: readonly Parameter[],
): Promise<TextResult> {
  const result: Result = await client
    .unsafe(sql, untyped(client, params), params.length === 0 ? SCRIPT : UNPREPARED)
    .values()
    .parsers(noParser);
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

function noParser(): null {
  return null;
}

/**
 * The server infers a parameter declared `unknown` as it would an undeclared one, but postgres.js then
 * skips the round trip in which it asks for the types. Only arrays need that answer.
 */
function untyped(client: Client, params: readonly Parameter[]): never[] {
  return params.map((value) =>
    value instanceof ArrayParameter ? value : client.typed(value, UNKNOWN),
  ) as never[];
}
