import type { Driver, Pool } from '../dialect/driver.js';
import { ConnectionError } from '../errors.js';
import { isConflict } from './transaction-errors.js';

const RECHECK_MS = 1_000;

interface Replica {
  readonly driver: Driver;
  /** When to ask again whether it is back; undefined while it answers. */
  recheckAt?: number | undefined;
}

/** Spreads reads over the replicas that answer. */
export class Replicas {
  readonly #replicas: readonly Replica[];
  readonly #primary: Pool;
  #next = 0;

  constructor(drivers: readonly Driver[], primary: Pool) {
    this.#replicas = drivers.map((driver) => ({ driver }));
    this.#primary = primary;
  }

  /** Tries each replica and then the primary. `read` rejects with translated errors. */
  async read<T>(read: (pool: Pool) => Promise<T>): Promise<T> {
    const first = this.#next++;
    for (let step = 0; step < this.#replicas.length; step++) {
      const replica = this.#replicas[(first + step) % this.#replicas.length];
      if (!replica || !this.#answers(replica)) continue;
      try {
        return await read(replica.driver);
      } catch (error) {
        if (error instanceof ConnectionError) replica.recheckAt = performance.now() + RECHECK_MS;
        // A replica cancels a read that stands in the way of replaying the primary's changes.
        else if (!isConflict(error)) throw error;
      }
    }
    return read(this.#primary);
  }

  async close(): Promise<void> {
    await Promise.all(this.#replicas.map(({ driver }) => driver.close()));
  }

  // The check runs aside, so that no read waits for a replica that is known to be down.
  #answers(replica: Replica): boolean {
    if (replica.recheckAt === undefined) return true;
    if (performance.now() >= replica.recheckAt) {
      replica.recheckAt = Number.POSITIVE_INFINITY;
      replica.driver.raw('select 1').then(
        () => (replica.recheckAt = undefined),
        () => (replica.recheckAt = performance.now() + RECHECK_MS),
      );
    }
    return false;
  }
}
