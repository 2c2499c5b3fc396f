import { formatViolation, RuleCrashError, RuleViolationError } from './errors.js';
import { host } from './platform.js';
import { type Lineage, readLineage, type Subject } from './read-shape.js';
import type { Finding, Rule, Violation } from './rule.js';
import { type ActiveRule, type Entry, flatten, isFinal, type RuleSet, resolve } from './rule-set.js';
import { displayName, type Shape } from './shape.js';

/** The whole check: read the shape, work out which rules apply, run each of them. */
export function findViolations(subject: Subject, extra: RuleSet = []): Violation[] {
  const lineage = readLineage(subject);
  // Additive rules may find the same fault twice. The later one decides its severity, unless it is final.
  const found = new Map<string, Violation>();
  for (const { rule, layer } of activeRules(lineage, extra)) {
    for (const violation of runRule(rule, lineage.shape, layer.setBy)) {
      const key = formatViolation(violation);
      if (!isFinal(rule) || found.get(key)?.severity !== 'error') found.set(key, violation);
    }
  }
  return [...found.values()];
}

/** Prints the warnings and throws the errors. */
export function raise(violations: readonly Violation[]): void {
  const errors = violations.filter(({ severity }) => severity === 'error');
  for (const violation of violations) {
    if (violation.severity !== 'error') host.console.warn(formatViolation(violation));
  }
  if (errors.length > 0) throw new RuleViolationError(errors);
}

/** The factories' rules come first, then the ancestors', the class's own and those of the call. */
export function activeRules({ levels }: Lineage, extra: RuleSet = []): ActiveRule[] {
  // Factories share a preset. Applied again for a parent, it would undo what the child's factory changed.
  const seen = new Set<Entry>();
  const factories = [...levels.slice(-1), ...levels.slice(0, -1)].map(({ shape, record }) => {
    const entries = flatten(record.baseRules ?? []).filter(
      (entry) => !seen.has(entry) || ('id' in entry && isFinal(entry)),
    );
    for (const entry of entries) seen.add(entry);
    return { entries, setBy: shape };
  });
  const classes = levels.map(({ shape, record }) => ({ entries: flatten(record.rules ?? []), setBy: shape }));
  return resolve([...factories, ...classes, { entries: flatten(extra) }]);
}

function runRule(rule: Rule, shape: Shape, setBy: Shape | undefined): Violation[] {
  const violations: Violation[] = [];
  const report = (finding: Finding | string): void => {
    violations.push(toViolation(rule, shape, typeof finding === 'string' ? { message: finding } : finding));
  };
  try {
    // An async check fits the type `void`, and what it reported later would be lost.
    const result = rule.check(shape, report, setBy) as Partial<Promise<unknown>> | undefined;
    if (result?.catch) {
      result.catch(() => {});
      throw new TypeError('check must be synchronous');
    }
  } catch (cause) {
    throw new RuleCrashError(rule.id, displayName(shape), cause);
  }
  return violations;
}

function toViolation(rule: Rule, shape: Shape, { member, message, suggestion }: Finding): Violation {
  const className = displayName(shape);
  const name = typeof member === 'object' ? member.name : member;
  const owner = (typeof member === 'object' ? member : shape.allMembers.find((m) => m.name === name))?.owner;
  const path = name === undefined ? className : `${className}.${name}`;
  const origin = owner && owner !== shape ? ` (declared in ${displayName(owner)})` : '';
  return {
    ruleId: rule.id,
    severity: rule.severity ?? 'error',
    className,
    ...(name !== undefined && { member: name }),
    ...(owner && { declaredIn: displayName(owner) }),
    message: `${path}${origin}: ${message}`,
    ...(suggestion && { suggestion }),
  };
}
