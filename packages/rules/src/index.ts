export { assertClass, checkClass, checkModule } from './check.js';
export type { ClassSource } from './class-source.js';
export { assertDefinition, checkDefinition, recordDefinition } from './definition.js';
export { enforce } from './enforce.js';
export { enforced } from './enforced.js';
export { RuleCrashError, RuleViolationError } from './errors.js';
/** Shared with core, and no part of the API: it may change in any release. */
export * as internal from './internal.js';
export type { NameStyle } from './name-style.js';
export { presets } from './presets.js';
export type { CheckOptions, Definition } from './records.js';
export { defineRule, type Finding, type Rule, type Violation } from './rule.js';
export { off, type RuleSet, warn } from './rule-set.js';
export { rules } from './rules/index.js';
export type { AnyClass, Member, Shape } from './shape.js';
export { onSubclass, requireHook } from './subclass.js';
export { type RuleCases, testRule } from './test-rule.js';
