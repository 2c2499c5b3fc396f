import { checkClass } from './check.js';
import { argumentError, formatViolation } from './errors.js';
import { nearestName, suggestName } from './near-match.js';
import { nameOf } from './reflect.js';
import type { Violation } from './rule.js';
import type { RuleSet } from './rule-set.js';
import type { AnyClass } from './shape.js';

/** The properties to compare: a string must be equal, a RegExp must match, `undefined` must be absent. */
type Expected = { readonly [Key in keyof Violation]?: Violation[Key] | RegExp };

/** A table of classes that a rule must accept and refuse. */
export interface RuleCases {
  readonly valid?: readonly AnyClass[];
  /** Each class with all of its violations, in order. */
  readonly invalid?: readonly { readonly class: AnyClass; readonly violations: readonly Expected[] }[];
}

const KEYS = ['valid', 'invalid'];

/**
 * Runs a rule over a table and throws one error that lists the failed cases. It works in any test framework.
 *
 * @example
 * testRule(rules.className('PascalCase'), {
 *   valid: [class Order {}],
 *   invalid: [{ class: class order {}, violations: [{ suggestion: "rename to 'Order'" }] }],
 * });
 */
export function testRule(rule: RuleSet, cases: RuleCases): void {
  if (typeof cases !== 'object' || !cases) throw argumentError('testRule needs a table: { valid, invalid }');
  const { valid = [], invalid = [] } = cases;
  if (!Array.isArray(valid) || !Array.isArray(invalid))
    throw argumentError("testRule's valid and invalid are arrays");
  const failures: string[] = [];
  for (const key of Object.keys(cases).filter((key) => !KEYS.includes(key) && nearestName(key, KEYS))) {
    failures.push(`the table has the key '${key}'. ${suggestName(key, KEYS)}`);
  }

  function compare(label: string, Class: AnyClass, expected: readonly Expected[]): void {
    const actual = checkClass(Class, rule);
    if (actual.length === expected.length && expected.every((one, i) => matches(actual[i], one))) return;
    const wanted = JSON.stringify(expected, (_, value) => (value?.test ? `${value}` : value));
    const got = actual.map(formatViolation).join(' | ') || 'none';
    failures.push(`${label} ${nameOf(Class)}: expected ${wanted}, got ${got}`);
  }

  for (const [index, Class] of valid.entries()) compare(`valid[${index}]`, Class, []);
  for (const [index, entry] of invalid.entries()) {
    const { class: Class, violations } = entry ?? {};
    if (!Class || !Array.isArray(violations))
      failures.push(`invalid[${index}] must be { class, violations: [{ ... }] }`);
    else if (violations.length > 0) compare(`invalid[${index}]`, Class, violations);
    else failures.push(`invalid[${index}] lists no violations`);
  }
  if (valid.length + invalid.length === 0) failures.push('the table is empty');
  if (failures.length > 0) throw new Error(['Rule test failed:', ...failures].join('\n  - '));
}

function matches(violation: Violation | undefined, expected: Expected): boolean {
  return Object.entries(expected).every(([key, wanted]) => {
    // Object.entries forgets that the keys are those of a violation.
    const value = violation?.[key as keyof Violation];
    return typeof wanted === 'object'
      ? value !== undefined && `${value}`.search(wanted) >= 0
      : value === wanted;
  });
}
