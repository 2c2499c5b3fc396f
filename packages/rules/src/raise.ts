import { formatViolation, RuleViolationError } from './errors.js';
import { host } from './platform.js';
import type { Violation } from './rule.js';

type Collector = (violations: readonly Violation[], subject: object) => void;

const printed = new WeakMap<object, Set<string>>();

/** Prints the warnings and throws the errors. */
export function raise(violations: readonly Violation[]): void {
  const errors = printWarnings(violations, {});
  if (errors.length > 0) throw new RuleViolationError(errors);
}

/** Prints each warning about a class once, however many checks find it, and gives back the errors. */
export function printWarnings(violations: readonly Violation[], subject: object): Violation[] {
  for (const violation of violations.filter(({ severity }) => severity !== 'error')) {
    const line = formatViolation(violation);
    const lines = printed.get(subject) ?? new Set();
    if (!lines.has(line)) host.console.warn(line);
    printed.set(subject, lines.add(line));
  }
  return violations.filter(({ severity }) => severity === 'error');
}

/** The violations that stop a definition. Under `modelsmith check` none does: it takes them all, to list them. */
export function screen(violations: readonly Violation[], subject: object): Violation[] {
  const collect: Collector | undefined = Reflect.get(globalThis, Symbol.for('modelsmith.check'));
  collect?.(violations, subject);
  return collect ? [] : printWarnings(violations, subject);
}
