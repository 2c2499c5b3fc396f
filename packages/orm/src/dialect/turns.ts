interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
  timer?: NodeJS.Timeout;
}

/** Lets one holder at a time through, in the order of asking. */
export class Turns {
  readonly #waiters = new Set<Waiter>();
  #taken = false;

  /** Resolves when it is the caller's turn, or rejects with `late()` after `limit.ms`. */
  take(limit?: { readonly ms: number; late(): Error }): Promise<void> {
    if (!this.#taken) {
      this.#taken = true;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { resolve, reject };
      this.#waiters.add(waiter);
      if (!limit?.ms) return;
      waiter.timer = setTimeout(() => {
        this.#waiters.delete(waiter);
        reject(limit.late());
      }, limit.ms);
    });
  }

  /** Ends the current turn. */
  pass(): void {
    const [next] = this.#waiters;
    this.#taken = next !== undefined;
    if (next === undefined) return;
    this.#waiters.delete(next);
    clearTimeout(next.timer);
    next.resolve();
  }

  get waiting(): number {
    return this.#waiters.size;
  }

  /** Turns away everyone who is waiting. */
  dismiss(reason: () => Error): void {
    for (const waiter of this.#waiters) {
      clearTimeout(waiter.timer);
      waiter.reject(reason());
    }
    this.#waiters.clear();
  }
}
