import { checkSpelling } from './mistakes.js';
import { raise } from './raise.js';
import { type Definition, records } from './records.js';
import { classMembers, keyOf } from './reflect.js';
import type { Violation } from './rule.js';
import { findViolations } from './run-rules.js';
import type { AnyClass } from './shape.js';
import { listenForSubclasses } from './subclass.js';

const KEYS = ['name', 'parents', 'members', 'omit', 'rules', 'baseRules', 'abstract', 'stopAt', 'generated'];

/**
 * For class factories: lists what a definition breaks, warnings included, with no side effect.
 *
 * @example
 * checkDefinition({ name: 'Job', parents: [], members: [], rules: presets.recommended });
 */
export function checkDefinition(definition: Definition): Violation[] {
  checkSpelling('A definition', definition, KEYS);
  return findViolations({ record: definition });
}

/**
 * For class factories: prints a definition's warnings and throws its errors as a `RuleViolationError`.
 *
 * @example
 * assertDefinition({ name: 'Job', parents: [], members: [], rules: presets.recommended });
 */
export function assertDefinition(definition: Definition): void {
  raise(checkDefinition(definition));
}

/**
 * For class factories: from now on, rules see `Class` as its definition, and by reflection only what changes
 * later.
 *
 * @example
 * recordDefinition(class Job {}, { name: 'Job', parents: [], members: [], rules: presets.recommended });
 */
export function recordDefinition(Class: AnyClass, definition: Definition): void {
  const asBuilt = new Map(classMembers(Class).map((member) => [keyOf(member), member.value]));
  records.set(Class, { ...definition, asBuilt });
  listenForSubclasses();
}
