import type { Statement } from '../dialect/render.js';

const GENERATION_SIZE = 500;
// A longer shape comes from a generated filter, which is unlikely to recur.
const MAX_KEY_LENGTH = 4096;

// Two generations bound the cache and keep what is in use, with no bookkeeping on a hit.
let young = new Map<string, object>();
let old = new Map<string, object>();
let owned = new WeakMap<object, Map<string, unknown>>();

/** The SQL for one shape of statement and what goes with it, built only if the cache has none. */
export function planFor<Plan extends object>(key: string, build: () => Plan): Plan {
  // A key starts with the kind of statement, which fixes the kind of plan.
  const hit = young.get(key) as Plan | undefined;
  if (hit) return hit;
  const plan = (old.get(key) as Plan | undefined) ?? build();
  if (key.length > MAX_KEY_LENGTH) return plan;
  if (young.size >= GENERATION_SIZE) [old, young] = [young, new Map()];
  young.set(key, plan);
  return plan;
}

/** Plans that are kept with a model, under the names of its fields, so that no key has to be built. */
export function plansOf<Plan>(owner: object): Map<string, Plan> {
  let plans = owned.get(owner);
  if (!plans) {
    plans = new Map();
    owned.set(owner, plans);
  }
  return plans as Map<string, Plan>;
}

export function paramsOf({ slots }: Statement, values: readonly unknown[]): unknown[] {
  return slots.map((slot) => values[slot]);
}

/** Forgets every plan, once a model has been replaced. */
export function clearPlans(): void {
  young.clear();
  old.clear();
  owned = new WeakMap();
}
