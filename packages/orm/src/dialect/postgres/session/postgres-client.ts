import postgres from 'postgres';
import { ConnectionError } from '../../../errors.js';
import type { DriverSettings } from '../../driver.js';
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
import { SESSION_SETTINGS } from './session-sql.js';

export type Client = postgres.Sql;

/** Postgres numbers its built-in types below this. */
const BUILT_IN_TYPES = 10_000;

/** A postgres.js client that encodes and decodes as `Executor` promises. It connects on first use. */
export function createClient(url: string, settings: DriverSettings, more?: postgres.Options<never>): Client {
  const textTypes = Array.from({ length: BUILT_IN_TYPES }, (_, type) => type);
  const client = parseUrl(url, {
    max: settings.max,
    prepare: settings.prepare,
    // A pooler may hand its server connection to another client between two pipelined statements, and then hang.
    ...(settings.prepare === false && { max_pipeline: 1 }),
    connect_timeout: settings.connectMs / 1000,
    queue_timeout: settings.poolMs / 1000,
    query_timeout: settings.queryMs / 1000,
    // The default grows to 20 seconds, during which a server that is back would still be reported as down.
    backoff: (failures) => Math.min(0.01 * 2 ** failures, 0.5),
    fetch_types: false,
    onnotice: () => {},
    connection: { application_name: process.env.PGAPPNAME ?? 'modelsmith', ...SESSION_SETTINGS },
    ...more,
    // Numbers, booleans and JSON keep the driver's own readers, which agree with `decoders`.
    types: {
      text: { from: textTypes.filter((type) => !decoders.has(type)), parse: (text: string) => text },
      bytes: { from: BYTEA, parse: decodeBytes },
      timestamp: { from: [...TIMESTAMP_TYPES], parse: parseTimestamp, decode: readTimestamp },
    },
  });
  // Set here rather than under `types`, where any serializer costs new statements a round trip.
  const { serializers } = client.options;
  for (const type of [DATE, ...TIMESTAMP_TYPES, ...JSON_ARRAY_TYPES]) serializers[type] = String;
  for (const type of JSON_TYPES) {
    serializers[type] = (value) => (value instanceof ArrayParameter ? value.asJson() : String(value));
  }
  return client;
}

function parseUrl(url: string, options: postgres.Options<Record<string, postgres.PostgresType>>): Client {
  let client: Client;
  try {
    client = postgres(url, options);
  } catch (error) {
    // No cause: a URL error carries its input, password and all.
    throw new ConnectionError(`The database URL cannot be used: ${(error as Error).message}.`);
  }
  const { host, port } = client.options;
  // An @ in the path is the sign of a password cut short, part of which would be taken for the host.
  const splitPassword = /^[^/]*\/\/[^/?]*\/[^?]*@/.test(url);
  if (
    splitPassword ||
    host.some((name) => /:.*[^\da-f:.]/i.test(name.replace(/%.*/, ''))) ||
    !port.every(isPort)
  ) {
    throw new ConnectionError(
      'The database URL has no valid host and port. Percent-encode any / ? # or @ in its password and name.',
    );
  }
  return client;
}

function isPort(port: number): boolean {
  return Number.isInteger(port) && port > 0 && port < 65_536;
}
