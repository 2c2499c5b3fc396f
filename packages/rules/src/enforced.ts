import { requireClass } from './arguments.js';
import { checkFirstInstance } from './first-instance.js';
import { checkOptions } from './mistakes.js';
import { type CheckOptions, records } from './records.js';
import { flatten, type RuleSet } from './rule-set.js';
import type { AnyClass } from './shape.js';
import { listenForSubclasses } from './subclass.js';

/**
 * A base class whose every descendant is checked once, when it is first constructed, with no decorator.
 * Instance fields are checked too.
 *
 * @example
 * class Task extends enforced(presets.recommended) {}
 */
export function enforced(rules?: RuleSet): new () => object;
export function enforced<P extends abstract new (...args: never) => object>(
  rules: RuleSet,
  Parent: P,
  options?: Pick<CheckOptions, 'stopAt'>,
): P;
export function enforced(rules: RuleSet = [], ...rest: [AnyClass?, CheckOptions?]): AnyClass {
  // Counting the arguments catches a parent that a cyclic import left undefined.
  const hasParent = rest.length > 0;
  // The overloads carry the parent's type; here it only has to be constructible.
  const Parent = (hasParent ? requireClass(rest[0]) : class {}) as new (...args: unknown[]) => object;

  checkOptions('enforced', rest[1] ?? {}, ['stopAt']);
  listenForSubclasses();

  // modelsmith-ignore: a bundle may pass this file through the hook too
  class Enforced extends Parent {
    constructor(...args: unknown[]) {
      super(...args);
      // biome-ignore lint/correctness/noConstructorReturn: the only way to see the fields that subclasses add
      return checkFirstInstance(new.target, this, { hasParent });
    }
  }

  if (!hasParent) records.set(Parent, { hidden: true });
  records.set(Enforced, { rules: flatten(rules), stopAt: rest[1]?.stopAt, hidden: true });
  return Enforced;
}
