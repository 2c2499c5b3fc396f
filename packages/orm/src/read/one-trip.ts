// Reads that do not depend on each other share a round trip:
//
//   await inOneTrip([() => fetchAll(books), () => fetchAll(prizes)])
//
// Each function runs up to its first statement, which is held back until all have. Later ones go as usual.
import type { Engine } from '../connection/engine.js';
import type { BatchItem, ReadOptions, Rows } from '../dialect/executor.js';

interface HeldRead {
  readonly engine: Engine;
  readonly statement: BatchItem;
  readonly options: ReadOptions | undefined;
  resolve(rows: Promise<Rows>): void;
}

/** Set only while `inOneTrip` calls its functions, during which nothing else can run. */
let held: HeldRead[] | undefined;

export function isGathering(): boolean {
  return held !== undefined;
}

export function sendOrHold(
  engine: Engine,
  statement: BatchItem,
  options: ReadOptions | undefined,
): Promise<Rows> {
  const reads = held;
  if (!reads) return engine.query(statement.sql, statement.params, options);
  return new Promise((resolve) => reads.push({ engine, statement, options, resolve }));
}

/** Takes async functions. It waits for them all, also if one fails, so that none outlives its transaction. */
export async function inOneTrip<T>(reads: readonly (() => Promise<T>)[]): Promise<T[]> {
  if (reads.length === 1) return [await (reads[0] as () => Promise<T>)()];
  const gathered: HeldRead[] = [];
  const outer = held;
  held = gathered;
  const results = reads.map((read) => read());
  held = outer;
  sendTogether(gathered);
  await Promise.allSettled(results);
  return Promise.all(results);
}

function sendTogether(reads: readonly HeldRead[]): void {
  const [first] = reads;
  if (!first) return;
  const { engine, options } = first;
  const together = reads.filter((read) => read.engine === engine && read.options === options);
  const results = engine.batch(
    together.map(({ statement }) => statement),
    options,
  );
  for (const [at, { resolve }] of together.entries()) resolve(results.then((all) => all[at] as Rows));
  sendTogether(reads.filter((read) => !together.includes(read)));
}
