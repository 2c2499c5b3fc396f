import type { RuleSet } from './rule-set.js';
import type { AnyClass, Member } from './shape.js';

/** Options of a check. */
export interface CheckOptions {
  /** A third-party base, or several, whose members are left alone. Descendants inherit this. */
  readonly stopAt?: AnyClass | readonly AnyClass[];
  /** The class's name, for builds that minify it. */
  readonly name?: string;
  /** Marks a base class, which `requiredMethods` does not bind. Descendants do not inherit this. */
  readonly abstract?: boolean;
}

/** A class described as data, so that a class factory can check it before building it. */
export interface Definition extends Pick<CheckOptions, 'stopAt'> {
  readonly name: string;
  readonly parents: readonly AnyClass[];
  /** Own members only. A `'field'` is an instance field or static data. */
  readonly members: readonly Pick<Member, 'name' | 'kind' | 'static' | 'value'>[];
  /** Names of inherited members that the class drops. */
  readonly omit?: readonly string[];
  readonly rules: RuleSet;
  /** The factory's rules. They come before the inherited ones, which come before `rules`. */
  readonly baseRules?: RuleSet;
  /** `requiredMethods` does not bind an abstract class. */
  readonly abstract?: boolean;
  /** Tells the names that the factory itself gives a class. Such a member counts, but is never at fault. */
  readonly generated?: (name: string) => boolean;
}

/** What is known of a class beyond what reflection shows. */
export interface ClassRecord extends Partial<Definition> {
  /** The value of each member when a factory had built the class, by `keyOf`. */
  readonly asBuilt?: ReadonlyMap<string, unknown>;
  /** True for the base that `enforced` makes, which is no level of the user's hierarchy. */
  readonly hidden?: boolean;
}

/** Kept beside the classes, so that a checked class gains no property. */
export const records = new WeakMap<AnyClass, ClassRecord>();

/** The class's record with options and rules added. Nothing is stored. */
export function extendRecord(Class: AnyClass, options: CheckOptions, rules: RuleSet = []): ClassRecord {
  const record = records.get(Class) ?? {};
  return {
    ...record,
    name: options.name ?? record.name,
    abstract: options.abstract ?? record.abstract,
    stopAt: [record.stopAt ?? [], options.stopAt ?? []].flat(),
    rules: [record.rules ?? [], rules],
  };
}
