import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { stateOf } from '../model/state.js';

/** Takes back what was assigned between two copies, except where the caller has assigned again since. */
export function revert(instance: Instance, before: Instance, after: Instance): void {
  for (const [name, value] of Object.entries(after)) {
    if (before[name] === value || !Object.hasOwn(instance, name) || instance[name] !== value) continue;
    if (Object.hasOwn(before, name)) instance[name] = before[name];
    else delete instance[name];
  }
}

/** What a write that failed or was rolled back has assigned must not stay, or the next save would store it. */
export async function revertingOnFailure(
  database: ModelRegistry,
  instance: Instance,
  write: () => unknown,
): Promise<void> {
  const state = stateOf(instance);
  const { row } = state;
  const before = { ...instance };
  let after = instance;
  database.engine.onRollback(() => revert(instance, before, after));
  try {
    await write();
  } catch (error) {
    if (state.row === row) revert(instance, before, instance);
    throw error;
  } finally {
    after = { ...instance };
  }
}
