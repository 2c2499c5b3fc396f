import { describeValue } from './arguments.js';
import { isRule, type Rule } from './rule.js';
import type { Shape } from './shape.js';

interface Off {
  readonly off: string;
}

/** Rules and rule sets, nested freely. A later rule replaces an earlier one with the same id. */
export type RuleSet = Rule | Off | readonly RuleSet[];

export type Entry = Rule | Off;

/** The entries that one class, one factory or one call contributes. */
interface Layer {
  readonly entries: readonly Entry[];
  readonly setBy?: Shape;
}

export interface ActiveRule {
  readonly rule: Rule;
  readonly layer: Layer;
}

/** Removes the earlier or inherited rule with this id. An inherited `final-…` rule stays. */
export function off(id: string): RuleSet {
  if (typeof id !== 'string') throw new TypeError("off needs a rule's id, such as 'method-name'");
  return { off: id };
}

/** Makes a rule, or each rule of a set, report without throwing. */
export function warn(rules: RuleSet): RuleSet {
  return flatten(rules).map((entry) => ('off' in entry ? entry : { ...entry, severity: 'warning' }));
}

export function flatten(rules: RuleSet): Entry[] {
  if (Array.isArray(rules)) return rules.flatMap(flatten);
  // Array.isArray does not narrow a readonly array away, and plain JavaScript may pass anything.
  const entry = rules as Partial<Rule & Off> | undefined;
  if (typeof entry?.off === 'string') return [entry as Off];
  if (isRule(entry)) return [entry];
  const hint = typeof entry === 'function' ? '; call it first, as in rules.finalClass() or @enforce()' : '';
  throw new TypeError(`Expected a rule or an array of rules, got ${describeValue(entry)}${hint}`);
}

export function isFinal(rule: Rule): boolean {
  return rule.id.startsWith('final-');
}

/** The rules that are left once each entry has replaced or removed the earlier ones. */
export function resolve(layers: readonly Layer[]): ActiveRule[] {
  let active: ActiveRule[] = [];
  for (const layer of layers) {
    for (const entry of layer.entries) {
      const id = 'off' in entry ? entry.off : entry.id;
      if ('off' in entry || !entry.additive) {
        active = active.filter((old) => old.rule.id !== id || (isFinal(old.rule) && old.layer !== layer));
      }
      if (!('off' in entry)) active.push({ rule: entry, layer });
    }
  }
  return active;
}
