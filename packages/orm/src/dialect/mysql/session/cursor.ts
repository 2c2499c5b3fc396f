// The protocol gives a result as one stream, and the connection can do nothing else until that ends. So a cursor
// has a connection of its own where it can. In a transaction it reads the whole result at once, into a spool.
import { PassThrough } from 'node:stream';
import type { BoundStatement, Lease } from '../../driver.js';
import type { Rows } from '../../executor.js';
import type { Cursor, CursorRequest } from '../../session.js';
import type { StreamedStatement } from './results.js';
import { Spool } from './spool.js';

/** Batches of any size. Undefined follows the last. */
type NextBatch = () => Promise<unknown[][] | undefined>;

export async function openCursor({ statement, pool, onSession, translate }: CursorRequest): Promise<Cursor> {
  const rethrow = (error: unknown): never => {
    throw translate(error, statement);
  };
  if (pool?.reserveExtra) {
    const { next, close } = streamFrom(await pool.reserveExtra().catch(rethrow), statement);
    return cursorOver(() => next().catch(rethrow), close);
  }
  const spool = new Spool();
  const streamed: StreamedStatement = { ...statement, prepare: true, onRows: (rows) => spool.write(rows) };
  await onSession((session) => session.query(streamed)).catch(async (error: unknown) => {
    await spool.close();
    throw error;
  });
  return cursorOver(
    () => spool.read().catch(rethrow),
    () => spool.close(),
    // A loop that outlives its transaction is refused.
    () => onSession(async () => {}),
  );
}

/** The server is held up while a batch waits to be asked for. */
function streamFrom(lease: Lease, statement: BoundStatement): { next: NextBatch; close(): Promise<void> } {
  const pipe = new PassThrough({ objectMode: true, highWaterMark: 1 });
  const stop = new AbortController();
  const streamed: StreamedStatement = {
    ...statement,
    onRows: (rows) => new Promise((resolve) => pipe.write(rows, () => resolve())),
    signal: stop.signal,
  };
  // The reader hears of an error from the iterator.
  pipe.on('error', () => {});
  const ended = lease.query(streamed).then(
    () => pipe.end(),
    (error: Error) => pipe.destroy(error),
  );
  const batches = pipe[Symbol.asyncIterator]();
  return {
    next: async () => (await batches.next()).value,
    async close() {
      stop.abort();
      await ended;
      lease.release();
    },
  };
}

function cursorOver(next: NextBatch, close: () => Promise<void>, check?: () => Promise<void>): Cursor {
  let waiting: unknown[][] = [];
  return {
    async fetch(count): Promise<Rows> {
      await check?.();
      const batches = [waiting];
      for (let held = waiting.length; held < count; ) {
        const batch = await next();
        if (!batch) break;
        batches.push(batch);
        held += batch.length;
      }
      const rows = batches.flat();
      waiting = rows.splice(count);
      return Object.assign(rows, { count: rows.length });
    },
    close,
  };
}
