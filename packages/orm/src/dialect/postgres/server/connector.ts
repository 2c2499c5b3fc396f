import { internal } from '@modelsmith/core';
import { ConnectionError } from '../../../errors.js';
import { isServerError } from '../session/failure-kinds.js';
import { UNPOOLABLE_SETTINGS } from '../session/session-sql.js';
import { type Host, isSocketFolder, type ServerConfig, type ServerRole } from './config.js';
import { type Greeting, Link } from './link.js';
import { NoTlsError, type Route } from './socket.js';

/** postgres.js bounds the login, and knows why it failed. This much later, we bound what follows it too. */
const GREETING_GRACE_MS = 1_000;

const FITS: Readonly<Record<Exclude<ServerRole, 'prefer-standby'>, (greeting: Greeting) => boolean>> = {
  any: () => true,
  'read-write': ({ readOnly }) => !readOnly,
  'read-only': ({ readOnly }) => readOnly,
  primary: ({ standby }) => !standby,
  standby: ({ standby }) => standby,
};

/** Opens links as libpq does: each time from the first host on, until one answers and has the role asked for. */
export class Connector {
  #config: ServerConfig;
  #sendsAllSettings = false;

  constructor(config: ServerConfig) {
    this.#config = config;
  }

  async connect(signal: AbortSignal): Promise<Link> {
    const { role, hosts, shuffleHosts } = this.#config;
    const order = shuffleHosts ? shuffled(hosts) : hosts;
    let failure: unknown;
    for (const wanted of role === 'prefer-standby' ? (['standby', 'any'] as const) : [role]) {
      for (const host of order) {
        try {
          const { link, greeting } = await this.#reach(host, signal);
          if (FITS[wanted](greeting)) return link;
          await link.close();
          failure = new Error(`no server is ${wanted}, as target_session_attrs asks`);
        } catch (error) {
          if (signal.aborted || isRefusedLogin(error)) throw cannotConnect(error);
          failure = error;
        }
      }
    }
    throw cannotConnect(failure);
  }

  /** `prefer` and `allow` try the other way where the first reached the server and was turned down. */
  async #reach(host: Host, signal: AbortSignal): Promise<{ link: Link; greeting: Greeting }> {
    const tls = host.address === undefined && isSocketFolder(host.name) ? undefined : this.#config.tls;
    const first = { host, tls: tls?.mode === 'allow' ? undefined : tls };
    try {
      return await this.#start(first, signal);
    } catch (error) {
      const triesAgain =
        (tls?.mode === 'allow' && isServerError(error)) || (tls?.mode === 'prefer' && !isUnreachable(error));
      if (!triesAgain || signal.aborted) throw error;
      return this.#start({ host, tls: first.tls ? undefined : tls }, signal).catch((second: unknown) => {
        throw second instanceof NoTlsError ? error : second;
      });
    }
  }

  async #start(route: Route, signal: AbortSignal): Promise<{ link: Link; greeting: Greeting }> {
    signal.throwIfAborted();
    const [config, sentAllSettings] = [this.#config, this.#sendsAllSettings];
    const link = new Link(route, config);
    const greeting = await startWithin(link, config.connectMs, signal);
    if (!greeting.needsSettings || sentAllSettings) return { link, greeting };
    await link.close();
    this.#config = { ...config, settings: { ...config.settings, ...UNPOOLABLE_SETTINGS } };
    this.#sendsAllSettings = true;
    return this.#start(route, signal);
  }
}

async function startWithin(link: Link, connectMs: number, signal: AbortSignal): Promise<Greeting> {
  const abort = (): void => {
    link.destroy();
    void link.close();
  };
  let late = false;
  const onLate = (): void => {
    late = true;
    abort();
  };
  const timer =
    connectMs > 0 ? setTimeout(onLate, Math.min(connectMs + GREETING_GRACE_MS, 2 ** 31 - 1)) : undefined;
  signal.addEventListener('abort', abort);
  try {
    return await link.start();
  } catch (error) {
    link.destroy();
    await link.close();
    throw late ? Object.assign(new Error('No answer came.'), { code: 'CONNECT_TIMEOUT' }) : error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}

function isRefusedLogin(error: unknown): boolean {
  return isServerError(error) && error.code.startsWith('28');
}

function isUnreachable(error: unknown): boolean {
  const { code, syscall } = error as NodeJS.ErrnoException;
  return code === 'CONNECT_TIMEOUT' || syscall === 'connect' || syscall === 'getaddrinfo';
}

function cannotConnect(cause: unknown): ConnectionError {
  if (isServerError(cause)) {
    return new ConnectionError(`The server refused the connection: ${internal.printable(cause.message)}`, {
      cause,
    });
  }
  const { code, message } = cause as NodeJS.ErrnoException;
  const reason =
    code === 'CONNECT_TIMEOUT' ? 'no answer came within timeouts.connectMs' : message || String(code);
  return new ConnectionError(
    `The connection to the database failed: ${internal.printable(reason)}. Check the URL, and that the server is running.`,
    { cause },
  );
}

function shuffled<T>(items: readonly T[]): T[] {
  const ranked = items.map((item) => ({ item, rank: Math.random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}
