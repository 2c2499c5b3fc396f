import { requireClass } from './arguments.js';
import { sourceOf } from './class-source.js';
import { checkOptions } from './mistakes.js';
import { raise, screen } from './raise.js';
import { type CheckOptions, extendRecord, records } from './records.js';
import { nameOf } from './reflect.js';
import { flatten, type RuleSet } from './rule-set.js';
import { findViolations } from './run-rules.js';
import type { AnyClass } from './shape.js';
import { listenForSubclasses, treatArgument } from './subclass.js';

/** The standard `ClassDecoratorContext` would refuse a class with a private constructor. */
interface DecoratorContext {
  readonly kind: 'class';
  addInitializer(initializer: (this: AnyClass) => void): void;
}

/**
 * A class decorator, standard or experimental, that checks the class as it is defined and hands the rules
 * down to its descendants. It returns the same class, and can be called by hand: `enforce(rules)(Class)`.
 *
 * @example
 * const strict = [presets.recommended, rules.finalMethods(['charge'])];
 * const Payment = enforce(strict)(class Payment {}); // or as a decorator
 */
export function enforce(
  rules: RuleSet = [],
  options: CheckOptions = {},
): <C extends AnyClass>(Class: C, context?: DecoratorContext) => C {
  const entries = flatten(rules);
  checkOptions('enforce', options);
  listenForSubclasses();

  return (Class, context) => {
    requireClass(Class);

    // Another decorator may replace the class, and the static fields then go on the replacement.
    function apply(this: AnyClass): void {
      const record = extendRecord(this, options, entries);
      const source = sourceOf(Class);
      const name = record.name ?? (source?.name || nameOf(Class));
      const named = { ...record, name, abstract: record.abstract ?? source?.abstract };
      raise(screen(findViolations({ Class: this, record: named }), this));
      records.set(this, named);
      treatArgument(this);
    }

    // A standard decorator runs before the static fields are set; its initializers run after.
    if (context?.addInitializer) context.addInitializer(apply);
    else apply.call(Class);
    return Class;
  };
}
