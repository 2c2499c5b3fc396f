import type { UniqueSet } from './on-conflict.js';
import type { RowWrite } from './row-write.js';

/**
 * Splits rows so that each comes in a later round than any earlier row that it conflicts with. The result
 * is then that of writing them one by one.
 */
export function conflictRounds(writes: readonly RowWrite[], sets: readonly UniqueSet[]): RowWrite[][] {
  const rounds: RowWrite[][] = [];
  const lastRound = new Map<string, number>();
  for (const write of writes) {
    const keys = sets.flatMap(({ columns, nullsNotDistinct }, at) => {
      const values = columns.map(({ index }) => write.row[index]);
      const isDistinct = values.includes(undefined) || (!nullsNotDistinct && values.includes(null));
      return isDistinct ? [] : `${at}:${JSON.stringify(values)}`;
    });
    const round = Math.max(-1, ...keys.map((key) => lastRound.get(key) ?? -1)) + 1;
    for (const key of keys) lastRound.set(key, round);
    rounds[round] ??= [];
    rounds[round].push(write);
  }
  return rounds;
}
