import { ConnectionError } from '../../../errors.js';

/** Connection parameters by libpq's names. `host` and `port` are lists, with commas. */
export type Parameters = Map<string, string>;

const PARTS = /^postgres(?:ql)?:\/\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/;

/**
 * Reads a URL as libpq does. No message repeats any of it, since it may hold a password.
 *
 *     postgres://ann@a:5433,b/shop?sslmode=require
 *     → user=ann host=a,b port=5433, dbname=shop sslmode=require
 */
export function parseUrl(url: string, { isSetting }: { isSetting(name: string): boolean }): Parameters {
  const [, authority = '', path = '', query = ''] = PARTS.exec(url) ?? [];
  // An @ in the path is the sign of a password cut short, part of which would be taken for the host.
  if (path.includes('@')) throw noAddress();
  const at = authority.lastIndexOf('@');
  const [user, password] = cut(authority.slice(0, Math.max(at, 0)), ':');
  const addresses = authority
    .slice(at + 1)
    .split(',')
    .map(splitAddress);
  const given = {
    user,
    password,
    host: addresses.map(({ host }) => host).join(),
    port: addresses.some(({ port }) => port) ? addresses.map(({ port }) => port).join() : '',
    dbname: path,
  };
  const parameters: Parameters = new Map();
  for (const [name, value] of Object.entries(given)) if (value) parameters.set(name, decode(value));
  for (const pair of query.split('&').filter(Boolean)) {
    const [encodedName, value] = cut(pair, '=');
    if (encodedName.includes('@')) throw noAddress();
    if (value === undefined) throw unusable('one of its parameters has no = and no value');
    const name = decode(encodedName);
    // URLSearchParams writes a space as +. libpq reads its own parameters without that rule.
    parameters.set(name, decode(name === 'options' || isSetting(name) ? value.replaceAll('+', ' ') : value));
  }
  return parameters;
}

export function splitAddress(address: string): { host: string; port: string } {
  const match = HOST_AND_PORT.exec(address);
  if (!match) throw noAddress();
  return { host: match[1] ?? match[2] ?? '', port: match[3] ?? '' };
}

export function unusable(reason: string, options?: ErrorOptions): ConnectionError {
  return new ConnectionError(`The database URL, with the PG… variables, cannot be used: ${reason}.`, options);
}

export function noAddress(): ConnectionError {
  return new ConnectionError(
    'The database URL has no valid host and port. Percent-encode any / ? # or @ in its password and name.',
  );
}

function cut(text: string, separator: string): [string, string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

function decode(text: string): string {
  // A NUL ends a string on the wire, so what follows it would pass for another parameter.
  if (/%00|\0/.test(text)) throw unusable('it holds a NUL character');
  try {
    return decodeURIComponent(text);
  } catch {
    // A password such as 50%off was not encoded at all.
    return text;
  }
}
