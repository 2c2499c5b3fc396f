import { AsyncResource } from 'node:async_hooks';
import { nextTick } from 'node:process';

const RESOLVED = Promise.resolve();

/** Reads that are held back until the end of the tick, in case others of their shape follow. */
export class WaitingReads {
  #sends: (() => void)[] = [];

  constructor(
    /** Runs a function outside any transaction. */
    readonly outside: (send: () => void) => void,
    /** Whether a listener may look at the user's own `AsyncLocalStorage` while a statement is sent. */
    readonly keepsContext: boolean,
  ) {}

  add(send: () => void): void {
    if (this.#sends.push(this.keepsContext ? AsyncResource.bind(send) : send) > 1) return;
    // A tick that is queued from a promise's callback runs once all such callbacks have, however deep they go.
    void RESOLVED.then(this.#sendAtEnd);
  }

  /** Sends them now, so that they keep their place before a later statement. */
  readonly send = (): void => {
    if (this.#sends.length === 0) return;
    const sends = this.#sends;
    this.#sends = [];
    for (const send of sends) this.outside(send);
  };

  readonly #sendAtEnd = (): void => nextTick(this.send);
}
