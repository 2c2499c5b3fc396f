import { argumentError } from '../errors.js';

/** Holds work back until the caller's transaction has committed. It returns false if there is none. */
type CommitScheduler = (work: () => unknown) => boolean;

/** An event that receivers can listen to. */
export interface Signal<Payload> {
  /**
   * Adds a receiver, and returns a function that removes it. With `afterCommit`, it runs only once the
   * outermost transaction has committed.
   * @example
   * const disconnect = Book.signals.postSave.connect(({ instance }) => console.log(instance.title));
   */
  connect(receiver: (payload: Payload) => unknown, options?: { readonly afterCommit?: boolean }): () => void;
  /**
   * Awaits each receiver in turn. The first that throws stops the rest. A sender that manages transactions
   * passes its own `scheduler`.
   * @example
   * const imported = createSignal<{ rows: number }>();
   * await imported.send({ rows: 12 });
   */
  send(payload: Payload, scheduler?: CommitScheduler): Promise<void>;
  /** Whether anything would hear `send`. */
  readonly hasReceivers: boolean;
}

interface Connection<Payload> {
  readonly receiver: (payload: Payload) => unknown;
  readonly afterCommit: boolean;
}

let ambientScheduler: CommitScheduler = () => false;

/**
 * Tells custom signals how to wait for a commit. A persistence plugin calls it once.
 *
 * @example
 * const afterCommit: (() => unknown)[] = [];
 * setCommitScheduler((work) => afterCommit.push(work) > 0);
 */
export function setCommitScheduler(scheduler: CommitScheduler): void {
  ambientScheduler = scheduler;
}

export class Channel<Payload> implements Signal<Payload> {
  // Replaced and never changed, so that connecting during a send does not disturb it.
  #connections: readonly Connection<Payload>[] = [];
  readonly #audience: readonly Channel<Payload>[];

  /** The receivers of `listeners` hear this signal too, before its own. */
  constructor(listeners: readonly Channel<Payload>[] = []) {
    this.#audience = [...listeners, this];
  }

  get hasReceivers(): boolean {
    for (const channel of this.#audience) if (channel.#connections.length > 0) return true;
    return false;
  }

  /** Whether a receiver would run before the commit, so that a write has to wait for it. */
  get hasImmediateReceivers(): boolean {
    return this.#audience.some((channel) => channel.#connections.some(({ afterCommit }) => !afterCommit));
  }

  connect(receiver: (payload: Payload) => unknown, options?: { readonly afterCommit?: boolean }): () => void {
    if (typeof receiver !== 'function')
      throw argumentError('connect() takes a function: (payload) => { ... }.');
    // With a misspelt option, the receiver would run before the commit.
    const stray = Object.keys(options ?? {}).find((key) => key !== 'afterCommit');
    if (stray !== undefined)
      throw argumentError(`connect() has no option '${stray}'. Its one option is afterCommit.`);
    const connection = { receiver, afterCommit: options?.afterCommit === true };
    this.#connections = [...this.#connections, connection];
    return () => {
      this.#connections = this.#connections.filter((other) => other !== connection);
    };
  }

  async send(payload: Payload, scheduler: CommitScheduler = ambientScheduler): Promise<void> {
    for (const { receiver, afterCommit } of this.#audience.flatMap((channel) => channel.#connections)) {
      if (!afterCommit || !scheduler(() => receiver(payload))) await receiver(payload);
    }
  }
}

/**
 * Makes a signal of your own.
 *
 * @example
 * const imported = createSignal<{ rows: number }>();
 * imported.connect(({ rows }) => console.log(rows));
 */
export function createSignal<Payload = void>(): Signal<Payload> {
  return new Channel();
}
