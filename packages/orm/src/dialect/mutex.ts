import { type WaitLimit, WaitQueue } from './wait-queue.js';

/** Lets one holder at a time through, in the order of asking. */
export class Mutex {
  readonly #waiters = new WaitQueue<void>();
  #locked = false;

  lock(limit?: WaitLimit): Promise<void> {
    if (this.#locked) return this.#waiters.wait(limit);
    this.#locked = true;
    return Promise.resolve();
  }

  unlock(): void {
    this.#locked = this.#waiters.serve();
  }

  get waiting(): number {
    return this.#waiters.size;
  }

  rejectWaiters(reason: () => Error): void {
    this.#waiters.rejectAll(reason);
  }
}
