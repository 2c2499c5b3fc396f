import { sourceOf } from './class-source.js';
import { host } from './platform.js';
import { printWarnings, raise } from './raise.js';
import { readHierarchy } from './read-shape.js';
import { records } from './records.js';
import { instanceFields } from './reflect.js';
import { activeRules, findViolations } from './run-rules.js';
import type { AnyClass } from './shape.js';

/** For each class that was constructed, what a later construction runs: nothing, once the class has passed. */
const gates = new WeakMap<AnyClass, (() => void) | null>();

/**
 * Checks `Class` if this is its first instance, and returns the object to go on constructing.
 *
 * A base constructor runs before subclasses add their fields, and nothing runs after them. Only a Proxy
 * sees them arrive, but it would cut a parent off from its `#private` members and internal slots. So under
 * a parent the fields are read afterwards, and a bad one stops the next construction instead of this one.
 */
export function checkFirstInstance<T extends object>(
  Class: AnyClass,
  instance: T,
  { hasParent }: { hasParent: boolean },
): T {
  if (gates.has(Class)) {
    gates.get(Class)?.();
    return instance;
  }
  if (sourceOf(Class)?.status === 'ignored') return instance;
  const record = records.get(Class) ?? {};
  const hierarchy = readHierarchy({ Class, record });
  // The fields so far are the parent's. Those of an external base cannot be told from the rest.
  const isMixed = hierarchy.shape.ancestors.some((ancestor) => ancestor.external);
  const exempt = new Set(isMixed ? Object.getOwnPropertyNames(instance) : []);
  let fieldCount = -1;
  let hasFailed = false;

  function check(): void {
    const fields = instanceFields(instance).filter(({ name }) => !exempt.has(name));
    if (fields.length === fieldCount && !hasFailed) return;
    fieldCount = fields.length;
    raise(printWarnings(findViolations({ Class, record, fields }), Class));
  }

  /** Once it has thrown, it stands in the way of every construction. */
  function gate(): void {
    try {
      check();
      gates.set(Class, null);
    } catch (error) {
      hasFailed = true;
      gates.set(Class, gate);
      throw error;
    }
  }

  gate();
  if (activeRules(hierarchy).every(({ rule }) => rule.ignoresFields)) return instance;

  const watcher: ProxyHandler<T> = {
    defineProperty(target, key, descriptor) {
      const isDefined = Reflect.defineProperty(target, key, descriptor);
      gate();
      return isDefined;
    },
  };
  gates.set(Class, gate);
  Promise.resolve()
    .then(() => {
      delete watcher.defineProperty;
      if (!hasFailed) gate();
    })
    // No caller is left to throw to.
    .catch((error) => host.console.warn(String(error)));
  return hasParent ? instance : new Proxy(instance, watcher);
}
