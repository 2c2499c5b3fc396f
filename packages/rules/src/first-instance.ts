import { formatViolation } from './errors.js';
import { host } from './platform.js';
import { readLineage } from './read-shape.js';
import { records } from './records.js';
import { instanceFields } from './reflect.js';
import { activeRules, findViolations, raise } from './run-rules.js';
import type { AnyClass, OwnMember } from './shape.js';

/** For each class that was constructed, what a later construction runs: nothing, once the class has passed. */
const gates = new WeakMap<AnyClass, (() => void) | null>();

/**
 * Checks `Class` if this is its first instance, and returns the object to go on constructing.
 *
 * A base constructor runs before subclasses add their fields, and nothing runs after them. Only a Proxy
 * sees them arrive, but it would cut a parent off from its `#private` members and internal slots. So under
 * a parent the fields are read afterwards, and a bad one stops the next construction instead of this one.
 */
export function checkFirstInstance<T extends object>(Class: AnyClass, instance: T, Parent?: AnyClass): T {
  if (gates.has(Class)) {
    gates.get(Class)?.();
    return instance;
  }
  const record = records.get(Class) ?? {};
  const lineage = readLineage({ Class, record });
  // The fields so far are the parent's. Those of an external base cannot be told from the rest.
  const isMixed = lineage.shape.ancestors.some((ancestor) => ancestor.external);
  const exempt = isMixed ? Object.getOwnPropertyNames(instance) : [];
  const warned = new Set<string>();
  let passedCount = -1;

  function check(): void {
    const fields: OwnMember[] = instanceFields(instance).filter(({ name }) => !exempt.includes(name));
    if (fields.length === passedCount) return;
    const violations = findViolations({ Class, record, fields });
    const fresh = violations.filter((v) => v.severity === 'error' || !warned.has(formatViolation(v)));
    for (const violation of fresh) warned.add(formatViolation(violation));
    raise(fresh);
    passedCount = fields.length;
  }

  check();
  if (activeRules(lineage).every(({ rule }) => rule.ignoresFields)) {
    gates.set(Class, null);
    return instance;
  }

  let hasThrown = false;
  const watcher: ProxyHandler<T> = {
    defineProperty(target, key, descriptor) {
      const isDefined = Reflect.defineProperty(target, key, descriptor);
      hasThrown = true;
      check();
      hasThrown = false;
      return isDefined;
    },
  };
  gates.set(Class, check);
  void Promise.resolve().then(() => {
    delete watcher.defineProperty;
    try {
      check();
      gates.set(Class, null);
    } catch (error) {
      // No caller is left to throw to. The gate stays, so the next construction throws.
      if (!hasThrown) host.console.warn(String(error));
    }
  });
  return Parent ? instance : new Proxy(instance, watcher);
}
