import type { ContenderName } from '../contenders/roster.js';
import type { Tables } from '../data/tables.js';
import type { Options } from '../options.js';
import { type Player, startPlayer, takeTurn } from './turn.js';
import { WORKLOADS, type WorkloadName } from './workloads.js';

/** A contender's mean time for one operation of a workload, in one round. Samples are kept in order. */
export interface Sample {
  readonly workload: WorkloadName;
  readonly contender: ContenderName;
  readonly milliseconds: number;
}

function rotated<T>(items: readonly T[], by: number): T[] {
  const at = by % items.length;
  return [...items.slice(at), ...items.slice(0, at)];
}

/**
 * The further workloads get processes of their own. A transaction turns on Node's promise hooks for good, so
 * the basic workloads would otherwise be timed differently according to which others were chosen.
 */
export async function playRounds(url: string, tables: Tables, options: Options): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const isFurther of [undefined, true]) {
    const workloads = options.workloads.filter((name) => WORKLOADS[name].isFurther === isFurther);
    if (workloads.length > 0) samples.push(...(await playGroup(url, tables, { ...options, workloads })));
  }
  return samples;
}

/** Warms every contender up on every workload, then has them take turns, in an order that moves on each round. */
async function playGroup(url: string, tables: Tables, options: Options): Promise<Sample[]> {
  const players = new Map<ContenderName, Player>();
  const samples: Sample[] = [];
  try {
    for (const name of options.contenders) players.set(name, await startPlayer(name, url, options.database));
    console.error('Warming up');
    for (const workload of options.workloads) {
      for (const player of players.values()) await takeTurn(player, workload, options.warmUp, tables);
    }
    for (let round = 0; round < options.rounds; round++) {
      console.error(`Round ${round + 1} of ${options.rounds}`);
      for (const workload of options.workloads) {
        for (const [contender, player] of rotated([...players], round)) {
          const milliseconds = await takeTurn(player, workload, options.turn, tables);
          samples.push({ workload, contender, milliseconds });
        }
      }
    }
    for (const player of players.values()) await player.call('close');
    return samples;
  } finally {
    for (const player of players.values()) await player.stop();
  }
}
