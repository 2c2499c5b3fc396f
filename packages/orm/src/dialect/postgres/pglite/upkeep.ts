import type { PostgresSession } from '../session/text-session.js';

/** After statements have run for this long, we look at how much they wrote. */
const LOOK_AFTER_MS = 50;
const SMALLEST_STEP = 2 ** 23;

const MEASURE = `
  select pg_catalog.pg_current_wal_insert_lsn() - '0/0', sum(relpages) * 8192 from pg_catalog.pg_class`;

/**
 * Does the work of autovacuum and the checkpointer, which PGlite lacks, so that room is used again.
 *
 * It is due whenever the position of the write-ahead log passes a multiple of a step: 8 MB, or about an eighth
 * of a larger database. The position is stored with the data, so many short runs add up as one long one does.
 */
export class Upkeep {
  #position: number | undefined;
  #busyMs = 0;

  get isWorthALook(): boolean {
    return this.#busyMs >= LOOK_AFTER_MS;
  }

  noteWork(ms: number): void {
    this.#busyMs += ms;
  }

  /** The session must be outside any transaction. A failure costs only room, so it is not passed on. */
  async runIfDue(session: PostgresSession): Promise<void> {
    try {
      const before = this.#position;
      const { position, step } = await measure(session);
      this.#position = position;
      if (before === undefined || Math.floor(before / step) === Math.floor(position / step)) return;
      await session.raw('vacuum');
      await session.raw('checkpoint');
      this.#position = (await measure(session)).position;
    } catch {
      // The user has set a role without the right, say.
    } finally {
      this.#busyMs = 0;
    }
  }
}

async function measure(session: PostgresSession): Promise<{ position: number; step: number }> {
  const [position, size] = (await session.raw(MEASURE)).rows[0] ?? [];
  return {
    position: Number(position),
    step: Math.max(SMALLEST_STEP, 2 ** Math.floor(Math.log2(Number(size) / 8))),
  };
}
