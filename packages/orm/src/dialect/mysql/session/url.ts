import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SslOptions } from 'mysql2';
import { ConnectionError } from '../../../errors.js';

const PARAMETERS = ['sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'socket', 'allowPublicKeyRetrieval'];

const SSL_MODES: Readonly<Record<string, SslOptions | undefined>> = {
  disable: undefined,
  require: { rejectUnauthorized: false },
  'verify-ca': { rejectUnauthorized: true },
  'verify-full': { rejectUnauthorized: true, verifyIdentity: true },
};

/** Where a URL points. No message repeats the URL, which may hold a password. */
export function parseUrl(text: string): ConnectionOptions {
  const { query, ...address } = split(text);
  const unknown = [...query.keys()].find((key) => !PARAMETERS.includes(key));
  if (unknown !== undefined) {
    throw new ConnectionError(
      `The database URL has an unknown parameter. It may have ${PARAMETERS.join(', ')}.`,
    );
  }
  if (!address.database) throw new ConnectionError('The database URL names no database. End it with /name.');
  return {
    ...address,
    socketPath: query.get('socket') ?? undefined,
    ssl: sslOptions(query),
    ...(query.has('allowPublicKeyRetrieval') && {
      allowPublicKeyRetrieval: query.get('allowPublicKeyRetrieval') === 'true',
    }),
  };
}

function split(text: string): ConnectionOptions & { readonly query: URLSearchParams } {
  try {
    const url = new URL(text.trim());
    return {
      host: url.hostname.replace(/^\[|\]$/g, '') || 'localhost',
      port: Number(url.port || 3306),
      user: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      database: decodeURIComponent(url.pathname.slice(1)),
      query: url.searchParams,
    };
  } catch {
    throw new ConnectionError(
      "The database URL cannot be read. Write 'mysql://user:password@host/name', with special characters percent-encoded.",
    );
  }
}

function sslOptions(query: URLSearchParams): SslOptions | undefined {
  const file = (key: string): string | undefined => {
    const path = query.get(key);
    try {
      return path === null ? undefined : readFileSync(path, 'utf8');
    } catch (cause) {
      throw new ConnectionError(`The file that the database URL names as ${key} cannot be read.`, { cause });
    }
  };
  const files = { ca: file('sslrootcert'), cert: file('sslcert'), key: file('sslkey') };
  const mode = query.get('sslmode') ?? (Object.values(files).some(Boolean) ? 'verify-full' : 'disable');
  if (!Object.hasOwn(SSL_MODES, mode)) {
    throw new ConnectionError(
      `The database URL's sslmode must be one of ${Object.keys(SSL_MODES).join(', ')}.`,
    );
  }
  return SSL_MODES[mode] && { ...SSL_MODES[mode], ...files };
}
