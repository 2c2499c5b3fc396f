import { formatViolation, RuleCrashError } from './errors.js';
import { checkResult, checkSpelling } from './mistakes.js';
import { type Hierarchy, readHierarchy, type Subject } from './read-shape.js';
import { keyOf } from './reflect.js';
import type { Finding, Rule, Violation } from './rule.js';
import { type ActiveRule, flatten, isFinal, type RuleEntry, type RuleSet, resolve } from './rule-set.js';
import { displayName, type Member, type Shape } from './shape.js';

/** The whole check: read the shape, work out which rules apply, run each of them. */
export function findViolations(subject: Subject, extra: RuleSet = []): Violation[] {
  const hierarchy = readHierarchy(subject);
  // Additive rules may find the same fault twice. The later one decides its severity, unless it is final.
  const found = new Map<string, Violation>();
  for (const { rule, layer } of activeRules(hierarchy, extra)) {
    for (const violation of runRule(rule, hierarchy, layer.setBy)) {
      const key = formatViolation(violation);
      if (!isFinal(rule) || found.get(key)?.severity !== 'error') found.set(key, violation);
    }
  }
  return [...found.values()];
}

/** The factories' rules come first, then the ancestors', the class's own and those of the call. */
export function activeRules({ levels }: Hierarchy, extra: RuleSet = []): ActiveRule[] {
  // Factories share a preset. Applied again for a parent, it would undo what the child's factory changed.
  const seen = new Set<RuleEntry>();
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

function runRule(rule: Rule, hierarchy: Hierarchy, setBy: Shape | undefined): Violation[] {
  const { shape, blameless } = hierarchy;
  const violations: Violation[] = [];
  const report = (given: Finding | string): void => {
    const finding = typeof given === 'string' ? { message: given } : given;
    checkSpelling(`A finding of the rule '${rule.id}'`, finding, ['member', 'message', 'suggestion']);
    if (!blameless.has(finding.member as Member)) violations.push(toViolation(rule, hierarchy, finding));
  };
  try {
    // An async check fits the type `void`, and what it reported later would be lost.
    const result = rule.check(shape, report, setBy) as Partial<Promise<unknown>> | undefined;
    if (result?.catch) {
      result.catch(() => {});
      throw new TypeError('check must be synchronous');
    }
    checkResult(rule.id, result);
  } catch (cause) {
    throw new RuleCrashError(rule.id, displayName(shape), cause);
  }
  return violations;
}

function toViolation(rule: Rule, hierarchy: Hierarchy, { member, message, suggestion }: Finding): Violation {
  const { shape } = hierarchy;
  const className = displayName(shape);
  const name = typeof member === 'object' ? member.name : member;
  const found = typeof member === 'object' ? member : shape.allMembers.find((m) => m.name === name);
  const owner = found?.owner;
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
    ...placeOf(hierarchy, found),
  };
}

/** Where the member is written or else the class, as far as the hook has told. */
function placeOf({ levels }: Hierarchy, member: Member | undefined): Pick<Violation, 'file' | 'line'> {
  const ofOwner = levels.find(({ shape }) => shape === member?.owner)?.source;
  const written = member && ofOwner?.members.find((other) => keyOf(other) === keyOf(member));
  const source = written ? ofOwner : levels.at(-1)?.source;
  return source ? { file: source.file, line: (written ?? source).line } : {};
}
