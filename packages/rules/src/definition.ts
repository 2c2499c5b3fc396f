import { type Definition, records } from './records.js';
import type { Violation } from './rule.js';
import { findViolations, raise } from './run-rules.js';
import type { AnyClass } from './shape.js';

/** For class factories: lists what a definition breaks, warnings included, with no side effect. */
export function checkDefinition(definition: Definition): Violation[] {
  return findViolations({ record: definition });
}

/** For class factories: prints a definition's warnings and throws its errors as a `RuleViolationError`. */
export function assertDefinition(definition: Definition): void {
  raise(checkDefinition(definition));
}

/** For class factories: from now on, rules see `Class` as its definition and not by reflection. */
export function recordDefinition(Class: AnyClass, definition: Definition): void {
  records.set(Class, { ...definition });
}
