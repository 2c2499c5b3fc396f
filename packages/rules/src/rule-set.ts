import { describeValue } from './arguments.js';
import { argumentError } from './errors.js';
import { nearestName } from './near-match.js';
import { host } from './platform.js';
import { isRule, type Rule } from './rule.js';
import type { Shape } from './shape.js';

interface Off {
  readonly off: string;
}

/** Rules and rule sets, nested freely. A later rule replaces an earlier one with the same id. */
export type RuleSet = Rule | Off | readonly RuleSet[];

export type RuleEntry = Rule | Off;

/** The entries that one class, one factory or one call contributes. */
interface Layer {
  readonly entries: readonly RuleEntry[];
  readonly setBy?: Shape;
}

export interface ActiveRule {
  readonly rule: Rule;
  readonly layer: Layer;
}

/**
 * Removes the earlier or inherited rule with this id. An inherited `final-…` rule stays.
 *
 * @example
 * const legacy = [presets.recommended, off('method-name')];
 */
export function off(id: string): RuleSet;
export function off(id: string, second?: unknown): RuleSet {
  if (typeof id !== 'string') throw argumentError("off needs a rule's id, such as 'method-name'");
  if (typeof second === 'string')
    host.console.warn(`off takes one id. Write [off('${id}'), off('${second}')]`);
  return { off: id };
}

/**
 * Makes a rule, or each rule of a set, report without throwing.
 *
 * @example
 * const lenient = [presets.recommended, warn(rules.maxInheritanceDepth(2))];
 */
export function warn(rules: RuleSet): RuleSet;
export function warn(rules: RuleSet, second?: unknown): RuleSet {
  if (typeof second === 'object')
    host.console.warn('warn takes one rule or one array: warn([first, second])');
  return flatten(rules).map((entry) => ('off' in entry ? entry : { ...entry, severity: 'warning' }));
}

export function flatten(rules: RuleSet): RuleEntry[] {
  if (Array.isArray(rules)) return rules.flatMap(flatten);
  // Array.isArray does not narrow a readonly array away, and plain JavaScript may pass anything.
  const entry = rules as Partial<Rule & Off> | undefined;
  if (typeof entry?.off === 'string') return [entry as Off];
  if (isRule(entry)) return [entry];
  const hint = typeof entry === 'function' ? '; call it first, as in rules.finalClass() or @enforce()' : '';
  throw argumentError(`Expected a rule or an array of rules, got ${describeValue(entry)}${hint}`);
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
      if ('off' in entry) checkId(entry, layers);
      if ('off' in entry || !entry.additive) {
        active = active.filter((old) => old.rule.id !== id || (isFinal(old.rule) && old.layer !== layer));
      }
      if (!('off' in entry)) active.push({ rule: entry, layer });
    }
  }
  return active;
}

/** Several of these are near each other, and a set that is shared may turn off one that is not on. */
const BUILT_IN_ID =
  /^((class|method|field|constant)-name|constant-type|required-(methods|statics)|final-(class|methods))$/;

const remarked = new WeakSet<Off>();

function checkId(entry: Off, layers: readonly Layer[]): void {
  if (remarked.has(entry) || BUILT_IN_ID.test(entry.off)) return;
  const ids = layers.flatMap(({ entries }) => entries.flatMap((other) => ('off' in other ? [] : other.id)));
  const nearest = ids.includes(entry.off) ? undefined : nearestName(entry.off, ids);
  if (nearest === undefined) return;
  remarked.add(entry);
  host.console.warn(`off('${entry.off}') names no rule. Did you mean '${nearest}'?`);
}
