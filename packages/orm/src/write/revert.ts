import type { Instance } from '../model/mapping.js';

/** Takes back what was assigned between two copies, except where the caller has assigned again since. */
export function revert(instance: Instance, before: Instance, after: Instance): void {
  for (const [name, value] of Object.entries(after)) {
    if (before[name] === value || !Object.hasOwn(instance, name) || instance[name] !== value) continue;
    if (Object.hasOwn(before, name)) instance[name] = before[name];
    else delete instance[name];
  }
}
