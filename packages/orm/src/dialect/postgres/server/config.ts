import { isIP } from 'node:net';
import { userInfo } from 'node:os';
import type { DriverSettings } from '../../driver.js';
import { parameterSources, userFile } from './environment.js';
import { ParameterReader } from './parameter-reader.js';
import { isSetting, serverSettings } from './server-settings.js';
import { readTls, type Tls } from './tls.js';
import { noAddress, parseUrl, splitAddress, unusable } from './url.js';

const ROLES = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'] as const;
const AUTH_METHODS = /^(?:password|md5|gss|sspi|scram-sha-256|none)$/;

/** These say nothing that concerns this client, or only what the options of `createDatabase` decide. */
const WITHOUT_EFFECT = `service sslcompression krbsrvname gsslib gssdelegation max_protocol_version max_pipeline scheduler
  backoff debug fetch_types infer publications slot queue_timeout query_timeout`;

export type ServerRole = (typeof ROLES)[number];

export interface Host {
  /** What the certificate and the password file must name. For a Unix socket, its folder. */
  readonly name: string;
  /** Where to connect, if the name is not to be looked up. */
  readonly address?: string | undefined;
  readonly port: number;
}

/** All that the URL, the variables and the options say about a server. Times are in ms, and 0 is no limit. */
export interface ServerConfig {
  readonly hosts: readonly Host[];
  readonly shuffleHosts: boolean;
  readonly role: ServerRole;
  readonly tls: Tls | undefined;
  readonly user: string;
  readonly database: string;
  readonly password: string;
  readonly passwordFile: string;
  readonly channelBinding: 'disable' | 'prefer' | 'require';
  readonly requireAuth: string | undefined;
  /** Sent as each connection starts. */
  readonly settings: Readonly<Record<string, string>>;
  readonly prepare: boolean;
  readonly max: number;
  readonly min: number | undefined;
  readonly connectMs: number;
  readonly queryMs: number;
  readonly cancelMs: number;
  readonly keepAliveMs: number;
  readonly idleMs: number | undefined;
  readonly lifetimeMs: number | undefined;
}

/** Gives every parameter the meaning that it has in libpq or postgres.js, or refuses it. */
export function readConfig(url: string, options: DriverSettings): ServerConfig {
  const reader = new ParameterReader(parameterSources(parseUrl(url, { isSetting })));
  reader.find(...WITHOUT_EFFECT.split(/\s+/));
  reader.choice('gssencmode', ['disable', 'prefer']);
  reader.choice('min_protocol_version', ['3.0']);
  const user = reader.text('user') ?? systemUser();
  const [max = 10, min] = [reader.number('max'), reader.number('min')];
  if (options.max === undefined && !(Number.isInteger(max) && max >= 1))
    throw unusable('max must be 1 or more');
  const prepare = !['false', 'disable'].includes(reader.text('prepare') ?? '');
  const connectMs = reader.duration('connect_timeout');
  const keepAliveMs = reader.duration('keepalives_idle', 'keep_alive') ?? 60_000;
  return {
    hosts: readHosts(reader),
    shuffleHosts: reader.choice('load_balance_hosts', ['disable', 'random']) === 'random',
    role: reader.choice('target_session_attrs', ROLES) ?? 'any',
    tls: readTls(reader),
    user,
    database: reader.text('dbname', 'database') ?? user,
    password: reader.text('password') ?? '',
    passwordFile: reader.text('passfile') ?? userFile('.pgpass', 'pgpass.conf'),
    channelBinding: reader.choice('channel_binding', ['disable', 'prefer', 'require']) ?? 'prefer',
    requireAuth: readRequireAuth(reader),
    prepare: options.prepare ?? prepare,
    max: options.max ?? max,
    min,
    connectMs: options.connectMsIsDefault ? (connectMs ?? options.connectMs) : options.connectMs,
    queryMs: options.queryMs,
    cancelMs: reader.duration('cancel_timeout') || 5_000,
    keepAliveMs: reader.number('keepalives') === 0 ? 0 : keepAliveMs,
    idleMs: reader.duration('idle_timeout'),
    lifetimeMs: reader.duration('max_lifetime'),
    // Last, since it takes whatever is left.
    settings: serverSettings(reader),
  };
}

function readHosts(reader: ParameterReader): Host[] {
  const [names, addresses, ports] = ['host', 'hostaddr', 'port'].map((name) => reader.text(name)?.split(','));
  const count = (addresses ?? names)?.length ?? 1;
  if ((names && names.length !== count) || (ports && ports.length !== 1 && ports.length !== count)) {
    throw unusable('host, hostaddr and port are lists of different lengths');
  }
  return Array.from({ length: count }, (_, at) => {
    const address = addresses?.[at] || undefined;
    if (address !== undefined && !isIP(address)) throw unusable('hostaddr must be an IP address');
    const given = names?.[at] || address || 'localhost';
    // postgres.js lets a host carry its port, in a parameter or a variable too.
    const { host, port } =
      isIP(given) || isSocketFolder(given) ? { host: given, port: '' } : splitAddress(given);
    const number = (port || ports?.[ports.length === 1 ? 0 : at] || '5432').trim();
    if (!/^\d+$/.test(number) || Number(number) < 1 || Number(number) > 65_535) throw noAddress();
    return { name: host, address, port: Number(number) };
  });
}

/** An @ starts a name in Linux's abstract namespace. */
export function isSocketFolder(host: string): boolean {
  return host.includes('/') || host.startsWith('@');
}

function readRequireAuth(reader: ParameterReader): string | undefined {
  const value = reader.text('require_auth');
  const methods = value?.split(',').map((method) => method.trim()) ?? [];
  const sign = methods[0]?.startsWith('!') ? '!' : '';
  if (methods.every((method) => method.startsWith(sign) && AUTH_METHODS.test(method.slice(sign.length))))
    return value;
  throw unusable(
    'require_auth must list password, md5, gss, sspi, scram-sha-256 or none, all with a ! or all without',
  );
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    const name = process.env.USERNAME || process.env.USER || process.env.LOGNAME;
    if (name) return name;
    throw unusable('it names no user');
  }
}
