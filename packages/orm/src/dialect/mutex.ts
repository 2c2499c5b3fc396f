interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
  timer?: NodeJS.Timeout;
}

/** How long a caller may wait, and what it is told afterwards. 0 ms means for ever. */
export interface WaitLimit {
  readonly ms: number;
  error(): Error;
}

/** Lets one holder at a time through, in the order of asking. */
export class Mutex {
  readonly #waiters = new Set<Waiter>();
  #locked = false;

  lock(limit?: WaitLimit): Promise<void> {
    if (!this.#locked) {
      this.#locked = true;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { resolve, reject };
      this.#waiters.add(waiter);
      if (!limit?.ms) return;
      waiter.timer = setTimeout(() => {
        this.#waiters.delete(waiter);
        reject(limit.error());
      }, limit.ms);
    });
  }

  unlock(): void {
    const [next] = this.#waiters;
    this.#locked = next !== undefined;
    if (next === undefined) return;
    this.#waiters.delete(next);
    clearTimeout(next.timer);
    next.resolve();
  }

  get waiting(): number {
    return this.#waiters.size;
  }

  rejectWaiters(reason: () => Error): void {
    for (const waiter of this.#waiters) {
      clearTimeout(waiter.timer);
      waiter.reject(reason());
    }
    this.#waiters.clear();
  }
}
