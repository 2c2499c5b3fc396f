import { isDate } from '../fields/time-types.js';
import { suggestName } from '../near-match.js';
import { dictionary, isPlainObject } from '../plain-object.js';
import type { Declaration, Lineage } from './lineage.js';

/** Merges one definition with its parents, group by group, and notes the result in its lineage. */
export class Inheritor {
  constructor(
    private readonly child: Lineage,
    private readonly parents: readonly Lineage[],
    private readonly fault: (message: string) => void,
  ) {}

  /** Named members: the child's win, then the more derived parent's. */
  members(group: string, own: unknown, omit: readonly string[] = []): Record<string, unknown> {
    if (own === undefined && this.parents.length + omit.length === 0) return dictionary();
    if (own !== undefined && !isPlainObject(own)) this.fault(`'${group}' must be an object keyed by name.`);
    const declared = dictionary(isPlainObject(own) ? own : undefined);
    const candidates = this.candidates(group);
    const entries = new Map<string | symbol, Declaration>();
    for (const name of omit) {
      if (candidates.get(name)?.some((entry) => entry.descriptor)) continue;
      // A plugin's field is in no declaration, but the rules have seen it on the parent.
      if (!candidates.has(name) && this.child.checked.has(`${group}.${name}`)) continue;
      const known = [...candidates.keys()].map(String).filter((other) => other !== name);
      this.fault(`'omit' names '${name}', which is not inherited. ${suggestName(name, known)}`);
    }
    for (const name of new Set([...candidates.keys(), ...Reflect.ownKeys(declared), ...omit])) {
      const descriptor = Object.getOwnPropertyDescriptor(declared, name);
      const settled = descriptor !== undefined || omit.includes(name as string);
      const inherited = candidates.get(name) ?? [];
      entries.set(name, settled ? { descriptor, origin: this.child } : this.choose(group, name, inherited));
    }
    this.child.declarations.set(group, entries);
    const merged = dictionary<unknown>();
    for (const [name, { descriptor }] of entries) {
      if (descriptor) Object.defineProperty(merged, name, descriptor);
    }
    return merged;
  }

  /** A single value, inherited as one member would be. */
  value(setting: string, own: unknown): unknown {
    return this.members(setting, own === undefined ? undefined : { [setting]: own })[setting];
  }

  /** A list that adds up, with an item that arrives through two parents taken once. */
  list(setting: string, own: unknown): unknown[] {
    const inherited = this.parents.flatMap((parent) => parent.lists.get(setting) ?? []);
    const list = [...new Set([...inherited, ...[own ?? []].flat()])];
    this.child.lists.set(setting, list);
    return [...list];
  }

  private candidates(group: string): Map<string | symbol, Declaration[]> {
    const candidates = new Map<string | symbol, Declaration[]>();
    for (const parent of this.parents) {
      for (const [name, entry] of parent.declarations.get(group) ?? []) {
        candidates.set(name, [...(candidates.get(name) ?? []), entry]);
      }
    }
    return candidates;
  }

  private choose(group: string, name: string | symbol, candidates: readonly Declaration[]): Declaration {
    const latest = candidates.filter(
      (entry) => !candidates.some((other) => other.origin.ancestors.includes(entry.origin)),
    );
    const present = latest.filter((entry) => entry.descriptor);
    const chosen = (present[0] ?? latest[0]) as Declaration;
    const rival = present.find((entry) => !agree(entry.descriptor, chosen.descriptor));
    if (rival) {
      const what = name === group ? `'${group}'` : `'${String(name)}' in '${group}'`;
      const parents = `${chosen.origin.name} and ${rival.origin.name}`;
      this.fault(`${parents} disagree on ${what}. Redeclare it in ${this.child.name}.`);
    }
    return chosen;
  }
}

/** Whether two declarations say the same. Only data is compared by content. */
function agree(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => agree(item, b[index]));
  }
  if (isDate(a) && isDate(b)) return a.getTime() === b.getTime();
  if (a instanceof RegExp && b instanceof RegExp) return String(a) === String(b);
  if (!isComparable(a) || !isComparable(b)) return false;
  const keys = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...keys].every((key) => agree(a[key], b[key]));
}

// Field declarations are frozen records of their kind and options. One with no keys hides what it holds.
function isComparable(value: unknown): value is Record<string, unknown> {
  if (isPlainObject(value)) return true;
  return (
    typeof value === 'object' && value !== null && Object.isFrozen(value) && Object.keys(value).length > 0
  );
}
