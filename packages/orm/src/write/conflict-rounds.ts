import type { UniqueSet } from './on-conflict.js';
import type { RowWrite } from './row-write.js';

/**
 * One statement cannot update a row twice. So the second row with a value of the target goes in the second
 * round, and so on, and the result is that of writing them one by one.
 */
export function conflictRounds(writes: readonly RowWrite[], target: UniqueSet): RowWrite[][] {
  const rounds: RowWrite[][] = [];
  const seen = new Map<string, number>();
  for (const write of writes) {
    const values = target.columns.map(({ index }) => write.row[index]);
    const isDistinct = values.includes(undefined) || (!target.nullsNotDistinct && values.includes(null));
    // No stored text holds a NUL.
    const key = values.join('\0');
    const round = isDistinct ? 0 : (seen.get(key) ?? 0);
    if (!isDistinct) seen.set(key, round + 1);
    rounds[round] ??= [];
    rounds[round].push(write);
  }
  return rounds;
}
