import { ConnectionError } from '../errors.js';

const FOLLOW_UPS_EACH = 16;
const ABANDONED_AFTER_MS = 5_000;

/** Whether a call is known to be part of work that is already running, as one inside a transaction is. */
type Origin = 'new' | 'continued';

/**
 * Counts running work, so that closing can wait for it.
 *
 * One call of a model may be several statements, and nothing cheap tells its next statement from new work.
 * But the next one is asked for in the same turn of the event loop in which the last one ended. So while
 * closing, a limited number of calls is still let in at those moments, and at no others.
 */
export class RunningWork {
  #running = 0;
  #streams = 0;
  #followUps = 0;
  #moment: NodeJS.Immediate | undefined;
  #abandon: NodeJS.Timeout | undefined;
  #onIdle: (() => void) | undefined;
  #state: 'open' | 'closing' | 'closed' = 'open';

  /** Counts one piece of work in, or throws if it is new and comes too late. `leave` must follow. */
  enter(origin: Origin): void {
    if (this.#state !== 'open' && !this.#admits(origin)) {
      throw new ConnectionError('The database is closed. Call close() only once nothing needs it any more.');
    }
    this.#running++;
  }

  leave(): void {
    this.#running--;
    if (this.#state === 'closing') this.#openMoment();
  }

  async track<T>(origin: Origin, work: () => Promise<T>): Promise<T> {
    this.enter(origin);
    try {
      return await work();
    } finally {
      this.leave();
    }
  }

  /** Counts work that several callers wait for once for each, since each may go on with statements of its own. */
  async trackFor<T>(callers: number, work: () => Promise<T>): Promise<T> {
    this.#running += callers;
    try {
      return await work();
    } finally {
      this.#running -= callers - 1;
      this.leave();
    }
  }

  /** Notes a loop over a cursor, until the returned function is called. */
  openStream(): () => void {
    this.#streams++;
    return () => {
      this.#streams--;
      if (this.#state === 'closing') this.#openMoment();
    };
  }

  /** Refuses new work, and resolves when the rest is over. */
  finish(): Promise<void> {
    this.#state = 'closing';
    this.#followUps = FOLLOW_UPS_EACH * (this.#running + 1);
    return new Promise((resolve) => {
      this.#onIdle = () => {
        this.#state = 'closed';
        resolve();
      };
      queueMicrotask(() => this.#openMoment());
    });
  }

  #admits(origin: Origin): boolean {
    if (this.#state === 'closed') return false;
    // The body of a loop over a cursor may run queries at any time.
    return (
      origin === 'continued' || this.#streams > 0 || (this.#moment !== undefined && this.#followUps-- > 0)
    );
  }

  #openMoment(): void {
    clearTimeout(this.#abandon);
    this.#moment ??= setImmediate(() => {
      this.#moment = undefined;
      if (this.#running > 0) return;
      if (this.#streams === 0) this.#onIdle?.();
      // An iterator that its owner dropped never ends.
      else this.#abandon = setTimeout(() => this.#running === 0 && this.#onIdle?.(), ABANDONED_AFTER_MS);
    });
  }
}
