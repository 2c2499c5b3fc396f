import { describeValue, requireClass } from './arguments.js';
import { argumentError } from './errors.js';
import { checkOptions } from './mistakes.js';
import { raise } from './raise.js';
import { type CheckOptions, extendRecord } from './records.js';
import { isClass } from './reflect.js';
import type { Violation } from './rule.js';
import { flatten, type RuleSet } from './rule-set.js';
import { findViolations } from './run-rules.js';
import type { AnyClass } from './shape.js';

/**
 * Lists what a class breaks of `rules` and of the rules that it already has or inherits.
 *
 * @example
 * checkClass(class orders {}, presets.recommended); // [{ ruleId: 'class-name', … }]
 */
export function checkClass(Class: AnyClass, rules: RuleSet = [], options: CheckOptions = {}): Violation[] {
  requireClass(Class);
  checkOptions('A check', options);
  return findViolations({ Class, record: extendRecord(Class, options) }, rules);
}

/**
 * Like `checkClass`, but prints the warnings and throws one `RuleViolationError` with all the errors.
 *
 * @example
 * assertClass(class Mailer { start() {} }, rules.requiredMethods(['start']));
 */
export function assertClass<C extends AnyClass>(
  Class: C,
  rules: RuleSet = [],
  options: CheckOptions = {},
): C {
  raise(checkClass(Class, rules, options));
  return Class;
}

/**
 * Checks each class that a module exports, once however many names it has.
 *
 * @example
 * checkModule(await import('zod'), presets.recommended);
 */
export function checkModule(
  namespace: object,
  rules: RuleSet = [],
  options: Pick<CheckOptions, 'stopAt'> = {},
): Violation[] {
  // A forgotten `await` on import() would otherwise pass as a module with no classes.
  const isPromise = typeof (namespace as Partial<Promise<unknown>> | null)?.then === 'function';
  if (typeof namespace !== 'object' || !namespace || isPromise) {
    const got = isPromise ? 'a promise; await it' : describeValue(namespace);
    throw argumentError(`Expected a module's exports, got ${got}`);
  }
  checkOptions('checkModule', options, ['stopAt']);
  const { stopAt } = options;
  const entries = flatten(rules);
  const classes = new Set(Object.values(namespace).filter(isClass));
  return [...classes].flatMap((Class) =>
    findViolations({ Class, record: extendRecord(Class, { stopAt }) }, entries),
  );
}
