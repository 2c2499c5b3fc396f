import { jointLikeness, likeness } from '../model/likeness.js';
import type { UniqueSet } from '../model/unique-sets.js';
import type { RowWrite } from './row-write.js';

/**
 * One statement cannot update a row twice. So the second row whose target is alike goes in the second round,
 * and so on, and the result is that of writing them one by one.
 */
export function conflictRounds(writes: readonly RowWrite[], target: UniqueSet): RowWrite[][] {
  const rounds: RowWrite[][] = [];
  const seen = new Map<unknown, number>();
  for (const write of writes) {
    let round = 0;
    if (canConflict(write, target)) {
      const key = jointLikeness(target.columns.map((column) => likeness(column, write.sent(column) ?? null)));
      round = seen.get(key) ?? 0;
      seen.set(key, round + 1);
    }
    if (!rounds[round]?.push(write)) rounds[round] = [write];
  }
  return rounds;
}

/** Whether a row has values for the target that another row can have too. */
export function canConflict({ row }: RowWrite, { columns, nullsNotDistinct }: UniqueSet): boolean {
  return columns.every(({ index }) => row[index] !== undefined && (nullsNotDistinct || row[index] !== null));
}
