import { Child } from '../child.js';
import type { Tables } from '../data/tables.js';

/** What a measurement of scale works with. */
export interface Setting {
  readonly url: string;
  readonly tables: Tables;
  readonly rounds: number;
}

/** A module in `probes/` serves one call. */
type Probe = (...args: never[]) => Promise<unknown>;

/** Runs a probe in a new process, whose heap and loaded modules are its own. */
export async function runProbe<Measure extends Probe>(
  name: string,
  args: Parameters<Measure>,
  nodeFlags: string[] = [],
): Promise<Awaited<ReturnType<Measure>>> {
  const module = new URL(`./probes/${name}.js`, import.meta.url);
  const child = await Child.start<{ measure: Measure }>(name, module, [], nodeFlags);
  try {
    return await child.call('measure', ...args);
  } finally {
    await child.stop();
  }
}
