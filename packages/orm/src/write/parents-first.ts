// Rows that send different columns go in different statements, which would put a child ahead of its parent:
//
//   { id: 1 }   { id: 2, parentId: 1, rank: 5 }   { id: 3, parentId: 2 }
//
// So a row waits for a later wave than its parent's, unless the two share a statement.
import type { Column } from '../model/column.js';
import { likeness } from '../model/likeness.js';
import type { RowWrite } from './row-write.js';

/** Splits new rows into waves, keeping their order within each. Rows with one `statementOf` go together. */
export function parentsFirst(
  writes: readonly RowWrite[],
  statementOf: (write: RowWrite) => string,
): (readonly RowWrite[])[] {
  const parentsOf = writes.length > 1 ? parentFinder(writes) : undefined;
  if (!parentsOf) return [writes];
  const waveOf = new Map<RowWrite, number>();
  const entered = new Set<RowWrite>();
  // A stack of our own, since a chain may be longer than the call stack is deep.
  const stack = writes.toReversed();
  for (let write = stack.at(-1); write; write = stack.at(-1)) {
    const parents = parentsOf(write);
    if (!entered.has(write)) {
      entered.add(write);
      stack.push(...parents.filter((parent) => !entered.has(parent)));
      continue;
    }
    stack.pop();
    if (waveOf.has(write)) continue;
    const own = statementOf(write);
    const after = parents.map((parent) => (waveOf.get(parent) ?? 0) + Number(statementOf(parent) !== own));
    waveOf.set(write, Math.max(0, ...after));
  }
  const waves: RowWrite[][] = [];
  for (const write of writes) {
    const wave = waveOf.get(write) as number;
    waves[wave] ??= [];
    waves[wave].push(write);
  }
  return waves.filter(Boolean);
}

/** Undefined for a model that has no key to itself. */
function parentFinder(writes: readonly RowWrite[]): ((write: RowWrite) => RowWrite[]) | undefined {
  const { mapping } = writes[0] as RowWrite;
  const routes = mapping.declared.flatMap(({ holdsKey, route }) =>
    holdsKey && route.to === mapping ? route : [],
  );
  if (routes.length === 0) return undefined;
  const finders = routes.map(({ near, far }) => {
    const byKey = new Map(writes.toReversed().map((write) => [keyText(write, far), write]));
    byKey.delete(undefined);
    return (write: RowWrite) => byKey.get(keyText(write, near)) ?? [];
  });
  return (write) => finders.flatMap((find) => find(write));
}

function keyText(write: RowWrite, columns: readonly Column[]): string | undefined {
  const parts = columns.map((column) => likeness(column, write.sent(column) ?? null));
  return parts.includes(null) ? undefined : parts.join('\0');
}
