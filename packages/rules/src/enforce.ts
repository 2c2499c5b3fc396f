import { requireClass } from './arguments.js';
import { type CheckOptions, extendRecord, records } from './records.js';
import { nameOf } from './reflect.js';
import { flatten, type RuleSet } from './rule-set.js';
import { findViolations, raise } from './run-rules.js';
import type { AnyClass } from './shape.js';

/** The standard `ClassDecoratorContext` would refuse a class with a private constructor. */
interface DecoratorContext {
  readonly kind: 'class';
  addInitializer(initializer: (this: AnyClass) => void): void;
}

/**
 * A class decorator, standard or experimental, that checks the class as it is defined and hands the rules
 * down to its descendants. It returns the same class, and can be called by hand: `enforce(rules)(Class)`.
 */
export function enforce(
  rules: RuleSet = [],
  options: CheckOptions = {},
): <C extends AnyClass>(Class: C, context?: DecoratorContext) => C {
  const entries = flatten(rules);

  return (Class, context) => {
    requireClass(Class);

    // Another decorator may replace the class, and the static fields then go on the replacement.
    function apply(this: AnyClass): void {
      const record = extendRecord(this, options, entries);
      const named = { ...record, name: record.name ?? nameOf(Class) };
      raise(findViolations({ Class: this, record: named }));
      records.set(this, named);
    }

    // A standard decorator runs before the static fields are set; its initializers run after.
    if (context?.addInitializer) context.addInitializer(apply);
    else apply.call(Class);
    return Class;
  };
}
