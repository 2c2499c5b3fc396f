import { argumentError } from './errors.js';
import { checkSpelling } from './mistakes.js';
import { host } from './platform.js';
import type { Member, Shape } from './shape.js';

/** What a rule reports. The class, the member and its owner are put before the message. */
export interface Finding {
  /** The member at fault, or the name of a missing one. Leave it out for the class itself. */
  readonly member?: Member | string;
  readonly message: string;
  /** The fix, such as `rename to 'loadUser'`. */
  readonly suggestion?: string;
}

/** One breach of one rule. */
export interface Violation {
  readonly ruleId: string;
  readonly severity: 'error' | 'warning';
  readonly className: string;
  readonly member?: string;
  /** The class that declares the member. */
  readonly declaredIn?: string;
  /** Names the class, the member and, if it is inherited, where it is declared. */
  readonly message: string;
  readonly suggestion?: string;
  /** Where the member is written, or else the class. Known only under the subclass hook. */
  readonly file?: string;
  readonly line?: number;
}

/** A convention for classes. */
export interface Rule {
  /** In kebab case. Descendants cannot lift a rule whose id starts with `final-`. */
  readonly id: string;
  readonly description: string;
  /** `'error'` unless the rule went through `warn`. */
  readonly severity?: Violation['severity'];
  /** Runs beside earlier rules with its id instead of replacing them. */
  readonly additive?: boolean;
  /** Says that instance fields do not matter to the rule, so `enforced` need not watch for them. */
  readonly ignoresFields?: boolean;
  /** `setBy` is the class that set the rule, if the rule did not come as the argument of a check. */
  check(shape: Shape, report: (finding: Finding | string) => void, setBy?: Shape): void;
}

const KEYS = ['id', 'description', 'severity', 'additive', 'ignoresFields', 'check'];

/**
 * Makes a rule of your own. It serves plain classes and model definitions alike.
 *
 * @example
 * const shortMethods = defineRule({
 *   id: 'max-parameters',
 *   description: 'Methods take at most two parameters',
 *   check({ members }, report) {
 *     for (const member of members) {
 *       if (member.kind === 'method' && member.value.length > 2) report({ member, message: 'takes too many' });
 *     }
 *   },
 * });
 */
export function defineRule(rule: Rule): Rule {
  if (!isRule(rule)) throw argumentError('defineRule needs an id and a check(shape, report) function');
  checkSpelling(`The rule '${rule.id}'`, rule, KEYS);
  if (!['error', 'warning'].includes(rule.severity ?? 'error')) {
    host.console.warn(`The severity of the rule '${rule.id}' must be 'error' or 'warning'`);
  }
  return Object.freeze({ ...rule });
}

export function isRule(value: Partial<Rule> | undefined): value is Rule {
  return typeof value?.id === 'string' && value.id !== '' && typeof value.check === 'function';
}
