// Writes of one instance take turns. Otherwise a second save would insert it again, hash its password
// again, or find that the first has moved its version.

import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { stateOf } from '../model/state.js';
import { assertNotReceiving } from './pre-receivers.js';

/** What a write of these instances must wait for. Ask again after waiting, and then go on at once. */
export function earlierWrite(instances: readonly Instance[]): Promise<unknown> | undefined {
  // A pre-receiver's write would wait for the one that is waiting for it.
  assertNotReceiving(instances, 'save');
  for (const instance of instances) {
    const { writing, saving } = stateOf(instance);
    if (writing) return writing.ended;
    // A caller in a transaction may be a receiver of that very save. Its savepoints take turns anyway.
    if (saving && !saving.database.engine.inTransaction()) return saving.ended;
  }
  return undefined;
}

/** Makes later writes of these instances wait until the returned function is called. */
export function takeTurn(
  database: ModelRegistry,
  instances: readonly Instance[],
  kind: 'writing' | 'saving',
): () => void {
  let settle: () => void;
  const ended = new Promise<void>((resolve) => {
    settle = resolve;
  });
  const turn = { database, ended };
  for (const instance of instances) stateOf(instance)[kind] = turn;
  return () => {
    for (const instance of instances) {
      const state = stateOf(instance);
      if (state[kind] === turn) state[kind] = undefined;
    }
    settle();
  };
}

/** Runs a save of several steps atomically, and has other saves of these instances wait for its end. */
export async function atomicTurn<T>(
  database: ModelRegistry,
  instances: readonly Instance[],
  work: () => Promise<T>,
): Promise<T> {
  const { engine } = database;
  const endTurn = engine.inTransaction() ? undefined : takeTurn(database, instances, 'saving');
  try {
    return await engine.atomic(() => {
      // Ahead of the `afterCommit` receivers, which may save these instances again.
      if (endTurn) void engine.onCommit(endTurn);
      return work();
    });
  } finally {
    endTurn?.();
  }
}
