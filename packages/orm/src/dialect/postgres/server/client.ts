import type { Socket } from 'node:net';
import postgres from 'postgres';
import { parseTimestamp, readTimestamp } from '../values/timestamp-text.js';
import { ArrayParameter } from '../values/wire-parameters.js';
import {
  BYTEA,
  DATE,
  decodeBytes,
  decoders,
  JSON_ARRAY_TYPES,
  JSON_TYPES,
  TIMESTAMP_TYPES,
} from '../values/wire-types.js';
import type { Host, ServerConfig } from './config.js';

export type Client = postgres.Sql;

interface Hooks {
  openSocket(): Promise<Socket>;
  onClose(): void;
}

/** Postgres numbers its built-in types below this. */
const BUILT_IN_TYPES = 10_000;

/** postgres.js takes what it is not given from variables, which we have read by libpq's rules already. */
const NOT_FROM_VARIABLES = {
  max: 1,
  min: 0,
  ssl: false,
  sslnegotiation: null,
  idle_timeout: 0,
  max_lifetime: null,
  max_pipeline: 1,
  queue_timeout: 0,
  query_timeout: 0,
  fetch_types: false,
  debug: false,
  infer: false,
  // Only a true value keeps the variable out. Both are replaced once the client is made.
  target_session_attrs: 'primary',
  require_auth: 'none',
} as const;

let textTypes: number[] | undefined;

/** A postgres.js client for one connection, which encodes and decodes as `Executor` promises. */
export function createClient(config: ServerConfig, host: Host, hooks: Hooks): Client {
  const options = {
    ...NOT_FROM_VARIABLES,
    host: [host.name],
    port: [host.port],
    user: config.user,
    database: config.database,
    prepare: config.prepare,
    channel_binding: config.channelBinding,
    keep_alive: config.keepAliveMs / 1000,
    // For this long it asks again, after a pause, where the server is full or hangs up.
    connect_timeout: config.connectMs / 1000,
    backoff: (failures: number) => Math.min(0.01 * 2 ** failures, 0.5),
    connection: config.settings,
    socket: hooks.openSocket,
    onclose: hooks.onClose,
    onnotice: () => {},
    // Numbers, booleans and JSON keep the driver's own readers, which agree with `decoders`.
    types: {
      text: { from: typesToLeaveAsText(), parse: (text: string) => text },
      bytes: { from: BYTEA, parse: decodeBytes },
      timestamp: { from: [...TIMESTAMP_TYPES], parse: parseTimestamp, decode: readTimestamp },
    },
  };
  // Its types know of neither lists of hosts nor readers without a writer.
  const client = postgres(options as unknown as postgres.Options<Record<string, never>>);
  Object.assign(client.options, {
    pass: config.password,
    passfile: config.passwordFile,
    require_auth: config.requireAuth,
    target_session_attrs: undefined,
  });
  // Set here rather than under `types`, where any serializer costs new statements a round trip.
  const { serializers } = client.options;
  for (const type of [DATE, ...TIMESTAMP_TYPES, ...JSON_ARRAY_TYPES]) serializers[type] = String;
  for (const type of JSON_TYPES) {
    serializers[type] = (value) => (value instanceof ArrayParameter ? value.asJson() : String(value));
  }
  return client;
}

/** The types for which postgres.js has a reader and we want none. A client that never connects tells. */
function typesToLeaveAsText(): number[] {
  if (textTypes) return textTypes;
  const options = {
    ...NOT_FROM_VARIABLES,
    host: 'localhost',
    port: 5432,
    user: 'none',
    channel_binding: 'prefer',
  };
  const { parsers } = postgres(options as postgres.Options<Record<string, never>>).options;
  const all = Array.from({ length: BUILT_IN_TYPES }, (_, type) => type);
  textTypes = all.filter((type) => parsers[type] !== parsers[0] && !decoders.has(type));
  return textTypes;
}
