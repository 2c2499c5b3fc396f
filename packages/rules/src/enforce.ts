import { requireClass } from './arguments.js';
import { type CheckOptions, extendRecord, records } from './records.js';
import { flatten, type RuleSet } from './rule-set.js';
import { findViolations, raise } from './run-rules.js';
import type { AnyClass } from './shape.js';

/**
 * A class decorator, standard or experimental, that checks the class as it is defined and hands the rules
 * down to its descendants. It returns the same class, and can be called by hand: `enforce(rules)(Class)`.
 */
export function enforce(
  rules: RuleSet = [],
  options: CheckOptions = {},
): <C extends AnyClass>(Class: C, context?: ClassDecoratorContext) => C {
  const entries = flatten(rules);

  function apply(Class: AnyClass): void {
    const record = extendRecord(Class, options, entries);
    raise(findViolations({ Class, record }));
    records.set(Class, record);
  }

  return (Class, context) => {
    requireClass(Class);
    // A standard decorator runs before the static fields are set; its initializers run after.
    if (context?.addInitializer) context.addInitializer(() => apply(Class));
    else apply(Class);
    return Class;
  };
}
