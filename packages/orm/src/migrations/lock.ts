import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../connection/engine.js';
import type { MigrationLock } from '../dialect/migrations.js';
import { MigrationError } from '../errors.js';

const POLL_MS = 100;

/** Runs `work` on one connection while no other process migrates. If the process dies, the lock is freed. */
export async function withMigrationLock<T>(
  engine: Engine,
  lock: MigrationLock,
  work: () => Promise<T>,
  onWait?: () => void,
): Promise<T> {
  if (engine.inTransaction()) {
    throw new MigrationError(
      'Migrations open transactions of their own. Call migrate outside db.transaction.',
    );
  }
  return engine.pinned(async () => {
    // A statement that blocks on the lock holds a snapshot, for which an index that the holder builds
    // concurrently would wait in turn. Between two tries there is none.
    for (let tries = 0; !(await lock.tryAcquire(engine)); tries += 1) {
      if (tries === 0) onWait?.();
      await sleep(POLL_MS);
    }
    try {
      return await work();
    } finally {
      // This fails only with the connection, and then the lock is gone too.
      await lock.release(engine).catch(() => {});
    }
  });
}
