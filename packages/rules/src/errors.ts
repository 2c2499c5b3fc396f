import type { Violation } from './rule.js';

export function formatViolation({ message, suggestion, ruleId, file, line }: Violation): string {
  return `${message}${suggestion ? `; ${suggestion}` : ''} [${ruleId}]${file ? ` (${file}:${line})` : ''}`;
}

/** A class breaks its rules. The message lists every violation, one a line. */
export class RuleViolationError extends TypeError {
  override readonly name = 'RuleViolationError';
  readonly violations: readonly Violation[];

  constructor(violations: readonly Violation[]) {
    const heading = `${violations.length} rule violation${violations.length === 1 ? '' : 's'}:`;
    super([heading, ...violations.map(formatViolation)].join('\n  - '));
    this.violations = violations;
  }
}

/** A rule threw, so the fault is in the rule and not in the class. What it threw is the `cause`. */
export class RuleCrashError extends Error {
  override readonly name = 'RuleCrashError';
  readonly ruleId: string;

  constructor(ruleId: string, className: string, cause: unknown) {
    super(`Rule '${ruleId}' crashed while checking ${className}: ${String(cause)}`, { cause });
    this.ruleId = ruleId;
  }
}

const argumentErrors = new WeakSet<object>();

/** The error for a bad argument to a builder: a plain `TypeError`, which also counts as a `ModelsmithError`. */
export function argumentError(message: string): TypeError {
  const error = new TypeError(message);
  argumentErrors.add(error);
  return error;
}

export function isArgumentError(value: unknown): boolean {
  return argumentErrors.has(value as object);
}
