interface Waiter<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
  timer?: NodeJS.Timeout;
  previous?: Waiter<T> | undefined;
  next?: Waiter<T> | undefined;
}

/** How long a caller may wait. 0 ms means for ever. */
export interface WaitLimit {
  readonly ms: number;
  /** What the caller is told afterwards, or undefined to let it wait as long again. */
  error(): Error | undefined;
}

/** Callers that wait for something, served in the order of asking. Every step takes constant time. */
export class WaitQueue<T> {
  #first: Waiter<T> | undefined;
  #last: Waiter<T> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  wait(limit?: WaitLimit): Promise<T> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter<T> = { resolve, reject, previous: this.#last };
      if (this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
      this.#size++;
      if (limit?.ms) this.#startTimer(waiter, limit);
    });
  }

  /** Hands the value to the caller who has waited longest, and tells whether there was one. */
  serve(value: T): boolean {
    const waiter = this.#first;
    if (waiter) this.#remove(waiter).resolve(value);
    return waiter !== undefined;
  }

  rejectAll(reason: () => unknown): void {
    while (this.#first) this.#remove(this.#first).reject(reason());
  }

  #startTimer(waiter: Waiter<T>, limit: WaitLimit): void {
    waiter.timer = setTimeout(() => {
      const error = limit.error();
      if (error) this.#remove(waiter).reject(error);
      else this.#startTimer(waiter, limit);
    }, limit.ms);
  }

  #remove(waiter: Waiter<T>): Waiter<T> {
    const { previous, next } = waiter;
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    this.#size--;
    clearTimeout(waiter.timer);
    return waiter;
  }
}
