import { setImmediate as nextLoopTurn } from 'node:timers/promises';
import { ConnectionError } from '../errors.js';
import { runBatch } from './batch.js';
import { detachedWaitError } from './detached.js';
import type { BoundStatement, Driver, Lease, Parameter, RawResult, Session } from './driver.js';
import type { Rows } from './executor.js';
import { leaseOf } from './lease.js';
import { type WaitLimit, WaitQueue } from './wait-queue.js';

/** One connection to a server. It never reconnects, and its calls never overlap. */
export interface Connection<Result extends RawResult = RawResult> extends Session<Result> {
  /** False once it is known to have ended. */
  readonly open: boolean;
  /** Rejects unless the server answers in good time. */
  ping(): Promise<unknown>;
  /** Never rejects, and may be called again. */
  close(): Promise<void>;
}

export interface PoolOptions<Result extends RawResult> {
  /** Bounds its own time, gives up at once on the signal, and rejects with a `ConnectionError`. */
  connect(signal: AbortSignal): Promise<Connection<Result>>;
  readonly max: number;
  readonly poolMs: number;
  /** How long a connection may stay unused, while more than `min` are open. For ever if left out. */
  readonly idleMs?: number | undefined;
  readonly min?: number | undefined;
  /** How long each new connection may serve. For ever if left out. */
  readonly lifetimeMs?: (() => number) | undefined;
}

interface Member<Result extends RawResult> {
  readonly connection: Connection<Result>;
  readonly retireAt: number;
  idleSince: number;
}

/** After this long unused, the end of a connection may lie unread in its socket, as after a freeze. */
const POLL_AFTER_MS = 10;
/** After this long, a firewall may have forgotten it without a word. */
const PING_AFTER_MS = 10_000;
const RECONNECT_MS = 500;

/**
 * Gives each caller a connection of its own for as long as its statement or its lease lasts. So nobody waits
 * behind another caller's lock, and cancelling a statement cannot hit a neighbour's.
 */
export class ConnectionPool<Result extends RawResult = RawResult> implements Driver<Result> {
  readonly #options: PoolOptions<Result>;
  readonly #members = new Set<Member<Result>>();
  /** The last one was used most recently, and goes out first: it has the most statements prepared. */
  readonly #idle: Member<Result>[] = [];
  readonly #waiters = new WaitQueue<Member<Result>>();
  readonly #opening = new Set<AbortController>();
  /** Connections on their way in or out, for which `close` waits. */
  readonly #unsettled = new Set<Promise<void>>();
  readonly #limit: WaitLimit;
  /** Why the last attempt to connect failed, while other connections still serve. */
  #failure: Error | undefined;
  #reconnect: NodeJS.Timeout | undefined;
  #sweep: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(options: PoolOptions<Result>) {
    this.#options = options;
    this.#limit = { ms: options.poolMs, error: () => this.#waitError() };
  }

  query(statement: BoundStatement): PromiseLike<Rows> {
    return this.#use((connection) => connection.query(statement));
  }

  async raw(sql: string, params?: readonly Parameter[]): Promise<Result> {
    return this.#use((connection) => connection.raw(sql, params));
  }

  async batch(statements: readonly BoundStatement[]): Promise<Rows[]> {
    return this.#use((connection) => runBatch(connection, statements));
  }

  async reserve(): Promise<Lease<Result>> {
    const member = await this.#acquire();
    return leaseOf(member.connection, () => this.#release(member));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#reconnect);
    clearInterval(this.#sweep);
    this.#waiters.rejectAll(closed);
    for (const attempt of this.#opening) attempt.abort();
    this.#idle.length = 0;
    for (const member of this.#members) this.#discard(member);
    while (this.#unsettled.size > 0) await Promise.all(this.#unsettled);
  }

  #use<T>(work: (connection: Connection<Result>) => PromiseLike<T>): PromiseLike<T> {
    const run = (member: Member<Result>): PromiseLike<T> =>
      work(member.connection).then(
        (result) => {
          this.#release(member);
          return result;
        },
        (error: unknown) => {
          this.#release(member);
          throw error;
        },
      );
    const member = this.#takeRecent();
    return member ? run(member) : this.#acquire().then(run);
  }

  // The wall clock goes on while a machine sleeps, unlike the steady one.
  #takeRecent(): Member<Result> | undefined {
    const member = this.#idle.at(-1);
    return member?.connection.open && Date.now() - member.idleSince < POLL_AFTER_MS
      ? this.#idle.pop()
      : undefined;
  }

  async #acquire(): Promise<Member<Result>> {
    const recent = this.#takeRecent();
    if (recent) return recent;
    for (let member = this.#idle.pop(); member; member = this.#idle.pop()) {
      if (await this.#isAlive(member)) return member;
      this.#discard(member);
    }
    if (this.#closed) throw closed();
    const served = this.#waiters.wait(this.#limit);
    this.#grow();
    return served;
  }

  async #isAlive({ connection, idleSince, retireAt }: Member<Result>): Promise<boolean> {
    // Sockets are read at some point between two turns.
    await nextLoopTurn();
    await nextLoopTurn();
    if (!connection.open || Date.now() >= retireAt) return false;
    if (Date.now() - idleSince < PING_AFTER_MS) return true;
    try {
      await connection.ping();
      return true;
    } catch {
      // Those that were unused for longer will have met the same fate.
      while (this.#idle[0] && this.#idle[0].idleSince <= idleSince) this.#discardOldest();
      return false;
    }
  }

  #release(member: Member<Result>): void {
    member.idleSince = Date.now();
    if (this.#closed || !member.connection.open || member.idleSince >= member.retireAt) this.#discard(member);
    else if (!this.#waiters.serve(member)) this.#idle.push(member);
  }

  #discard(member: Member<Result>): void {
    if (!this.#members.delete(member)) return;
    this.#track(member.connection.close());
    this.#grow();
  }

  #discardOldest(): void {
    const oldest = this.#idle.shift();
    if (oldest) this.#discard(oldest);
  }

  #grow(): void {
    if (this.#closed || (this.#reconnect && this.#members.size > 0)) return;
    const wanted = Math.min(this.#waiters.size, this.#options.max - this.#members.size);
    while (this.#opening.size < wanted) this.#track(this.#open());
  }

  async #open(): Promise<void> {
    const { connect, lifetimeMs, idleMs } = this.#options;
    const attempt = new AbortController();
    this.#opening.add(attempt);
    let connection: Connection<Result>;
    try {
      connection = await connect(attempt.signal);
    } catch (error) {
      this.#opening.delete(attempt);
      return this.#onFailure(error as Error);
    }
    this.#opening.delete(attempt);
    this.#failure = undefined;
    const member = { connection, idleSince: 0, retireAt: Date.now() + (lifetimeMs?.() ?? Infinity) };
    this.#members.add(member);
    if (idleMs && !this.#closed)
      this.#sweep ??= setInterval(() => this.#closeUnused(idleMs), idleMs / 2).unref();
    // Whatever its lifetime, it serves the caller who asked for it.
    if (!this.#waiters.serve(member)) this.#release(member);
  }

  /** A server that admits no more connections may still be served through those that are open. */
  #onFailure(error: Error): void {
    if (this.#closed) return;
    if (this.#members.size > 0) {
      this.#failure = error;
      this.#reconnect ??= setTimeout(() => {
        this.#reconnect = undefined;
        this.#grow();
      }, RECONNECT_MS);
    } else if (this.#opening.size === 0) {
      this.#waiters.rejectAll(() => new ConnectionError(error.message, { cause: error.cause }));
    }
  }

  #closeUnused(idleMs: number): void {
    const { min = 0 } = this.#options;
    while (this.#members.size > min && this.#idle[0] && Date.now() - this.#idle[0].idleSince >= idleMs) {
      this.#discardOldest();
    }
  }

  #waitError(): Error | undefined {
    const failure = this.#failure;
    // The wait for a connection that is being opened is timeouts.connectMs's to measure.
    const isConnecting = this.#members.size === 0 || this.#opening.size >= this.#waiters.size;
    if (isConnecting && !failure) return undefined;
    const detached = this.#options.max === 1 && !failure && detachedWaitError(this.#options.poolMs);
    if (detached) return detached;
    const advice = failure
      ? `No further one could be opened. ${failure.message}`
      : 'Keep transactions short, or raise pool.max.';
    return new ConnectionError(
      `No connection became free within timeouts.poolMs. ${advice}`,
      failure && { cause: failure },
    );
  }

  #track(change: Promise<void>): void {
    this.#unsettled.add(change);
    void change.then(() => this.#unsettled.delete(change));
  }
}

function closed(): ConnectionError {
  return new ConnectionError('The database is closed.');
}
