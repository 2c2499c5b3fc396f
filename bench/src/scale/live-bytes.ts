/** The memory that survives a full collection, buffers included. Needs `--expose-gc`. */
export async function liveBytes(): Promise<number> {
  if (!globalThis.gc) throw new Error('Start this process with --expose-gc.');
  // Buffers are freed some time after the collection that finds them dead.
  for (let pass = 0; pass < 3; pass++) {
    await new Promise((resolve) => setTimeout(resolve, 10));
    globalThis.gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
