import type { Socket } from 'node:net';
import { sessionSql } from '../session/session-sql.js';
import { type Client, createClient } from './client.js';
import type { ServerConfig } from './config.js';
import { openSocket, type Route, requestCancel } from './socket.js';

const ERROR_RESPONSE = 'E'.charCodeAt(0);

/** What a new connection says of itself. */
export interface Greeting {
  readonly standby: boolean;
  readonly readOnly: boolean;
  /** Whether a setting that we cannot send to every server has a value that would change results. */
  readonly needsSettings: boolean;
}

/**
 * One socket to a server, with the postgres.js client that speaks over it. The client would quietly replace a
 * lost socket, and run the rest of a transaction outside it, so it is never given a second one.
 */
export class Link {
  readonly client: Client;
  readonly #route: Route;
  readonly #config: ServerConfig;
  readonly #sockets = new AbortController();
  #socket: Socket | undefined;
  #backend: { readonly pid: number; readonly secret: number } | undefined;
  #ended = false;

  constructor(route: Route, config: ServerConfig) {
    this.#route = route;
    this.#config = config;
    this.client = createClient(config, route.host, {
      openSocket: () => this.#openSocket(),
      onClose: () => {
        this.#ended = true;
      },
    });
  }

  get open(): boolean {
    return !this.#ended && this.#socket?.readyState === 'open';
  }

  /** Connects and logs in. */
  async start(): Promise<Greeting> {
    const result = await this.client.unsafe(sessionSql.greeting).values();
    const [standby, readOnly, needsSettings, pid, hasDefaultJit] = result[0] ?? [];
    this.#backend = result.state;
    // A pooler makes up a process id of its own. Behind one, a setting would pass to other clients.
    if (hasDefaultJit && pid === result.state.pid) await this.client.unsafe(sessionSql.disableJit);
    return { standby, readOnly, needsSettings };
  }

  /** Resolves once the server has told the backend to stop what it is running. */
  async cancel(): Promise<void> {
    const { host, tls } = this.#route;
    // A name may stand for several servers.
    const route = { tls, host: { ...host, address: this.#socket?.remoteAddress } };
    if (this.#backend) await requestCancel(route, this.#backend, this.#sockets.signal);
  }

  /** Hangs up at once, which fails whatever is under way. */
  destroy(): void {
    this.#ended = true;
    this.#sockets.abort();
  }

  /** Says goodbye, so that the server logs no lost connection. */
  async close(): Promise<void> {
    const timeout = this.open ? 1 : 0;
    this.#ended = true;
    await this.client.end({ timeout });
    this.destroy();
  }

  async #openSocket(): Promise<Socket> {
    // While starting, postgres.js asks a full server again. That is worth the wait only if there is no other.
    const mayRetry = !this.#backend && this.#config.hosts.length === 1;
    if (this.#ended || (this.#socket && !mayRetry)) {
      throw Object.assign(new Error('the server is full, or closed the connection'), { code: 'ECONNRESET' });
    }
    this.#socket = await openSocket(this.#route, this.#sockets.signal);
    // An error that answers no statement is the server's last word, which comes a moment before it hangs up.
    return this.#socket.on('data', (bytes: Buffer) => {
      if (bytes[0] === ERROR_RESPONSE && this.#backend && this.client.stats.idle > 0) this.#ended = true;
    });
  }
}
