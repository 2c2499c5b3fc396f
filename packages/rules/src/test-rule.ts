import { checkClass } from './check.js';
import { formatViolation } from './errors.js';
import { nameOf } from './reflect.js';
import type { Violation } from './rule.js';
import type { RuleSet } from './rule-set.js';
import type { AnyClass } from './shape.js';

/** The properties to compare: a string must be equal, a RegExp must match, `undefined` must be absent. */
type Expected = { readonly [Key in keyof Violation]?: Violation[Key] | RegExp };

/** A table of classes that a rule must accept and refuse. */
export interface RuleCases {
  readonly valid: readonly AnyClass[];
  /** Each class with all of its violations, in order. */
  readonly invalid: readonly { readonly class: AnyClass; readonly violations: readonly Expected[] }[];
}

/** Runs a rule over a table and throws one error that lists the failed cases. It works in any test framework. */
export function testRule(rule: RuleSet, { valid, invalid }: RuleCases): void {
  const failures: string[] = [];

  function compare(label: string, Class: AnyClass, expected: readonly Expected[]): void {
    const actual = checkClass(Class, rule);
    if (actual.length === expected.length && expected.every((one, i) => matches(actual[i], one))) return;
    const wanted = JSON.stringify(expected, (_, value) => (value?.test ? `${value}` : value));
    const got = actual.map(formatViolation).join(' | ') || 'none';
    failures.push(`${label} ${nameOf(Class)}: expected ${wanted}, got ${got}`);
  }

  for (const [index, Class] of valid.entries()) compare(`valid[${index}]`, Class, []);
  for (const [index, { class: Class, violations }] of invalid.entries()) {
    if (violations.length > 0) compare(`invalid[${index}]`, Class, violations);
    else failures.push(`invalid[${index}] lists no violations`);
  }
  if (valid.length + invalid.length === 0) failures.push('the table is empty');
  if (failures.length > 0) throw new Error(['Rule test failed:', ...failures].join('\n  - '));
}

function matches(violation: Violation | undefined, expected: Expected): boolean {
  return Object.entries(expected).every(([key, wanted]) => {
    // Object.entries forgets that the keys are those of a violation.
    const value = violation?.[key as keyof Violation];
    return typeof wanted === 'object' ? value !== undefined && value.search(wanted) >= 0 : value === wanted;
  });
}
