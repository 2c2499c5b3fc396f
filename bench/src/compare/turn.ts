import { Child } from '../child.js';
import type { ContenderName } from '../contenders/roster.js';
import { POSTS } from '../data/rows.js';
import type { DatabaseName, Tables } from '../data/tables.js';
import type { ContenderCalls } from './contender-process.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

export type Player = Child<ContenderCalls>;

export function startPlayer(name: ContenderName, url: string, database: DatabaseName): Promise<Player> {
  return Child.start(name, new URL('./contender-process.js', import.meta.url), [name, url, database]);
}

/**
 * Lets one contender work for `budget` timed milliseconds, and gives its mean time for an operation.
 * The tables are freshly filled when it starts, and again when it ends.
 */
export async function takeTurn(
  player: Player,
  name: WorkloadName,
  budget: number,
  tables: Tables,
): Promise<number> {
  const { spoilsTables, checkStored } = WORKLOADS[name];
  let milliseconds = 0;
  let operations = 0;
  while (milliseconds < budget) {
    const burst = await player.call('run', name, spoilsTables ? 0 : budget);
    milliseconds += burst.milliseconds;
    operations += burst.operations;
    if (!checkStored) continue;
    await checkStored(tables, POSTS, burst.written).catch((cause: unknown) => {
      throw new Error(`${player.label} left the wrong rows after '${name}'.`, { cause });
    });
    await tables.fill();
  }
  return milliseconds / operations;
}
