// Slips that do not stop a check, but make it do less than was meant. Each gets a warning.
import { describeValue } from './arguments.js';
import { argumentError } from './errors.js';
import { nearestName, suggestName } from './near-match.js';
import { host } from './platform.js';
import type { CheckOptions } from './records.js';
import { isConstructor } from './reflect.js';

export const ALL_OPTIONS = ['stopAt', 'name', 'abstract'];

export function checkOptions(caller: string, options: CheckOptions, known = ALL_OPTIONS): void {
  if (options === null) throw argumentError(`${caller} takes its options in an object, not null`);
  if ([options].flat().some(isRuleEntry)) {
    host.console.warn(
      `${caller} takes all its rules in one array, and then options: [first, second], { stopAt }`,
    );
    return;
  }
  if (describeValue(options) !== 'an object') {
    host.console.warn(`${caller} takes its options in an object, not ${describeValue(options)}: { stopAt }`);
    return;
  }
  for (const key of Object.keys(options).filter((key) => !known.includes(key))) {
    host.console.warn(`${caller} has no option '${key}'. ${suggestName(key, known)}`);
  }
  for (const stop of 'stopAt' in options ? [options.stopAt ?? []].flat() : []) {
    if (!isConstructor(stop))
      host.console.warn(`${caller}: stopAt takes classes, not ${describeValue(stop)}`);
  }
  if (typeof (options.abstract ?? false) !== 'boolean')
    host.console.warn(`${caller}: abstract is true or false`);
}

function isRuleEntry(value: unknown): boolean {
  return 'check' in Object(value) || 'off' in Object(value);
}

/** A finding counts only if it is passed to `report`, so a rule that returns its findings passes every class. */
export function checkResult(ruleId: string, result: unknown): void {
  const isFinding = (value: unknown): boolean => typeof Object(value).message === 'string';
  if ((typeof result === 'string' && result !== '') || [result].flat().some(isFinding))
    host.console.warn(`The rule '${ruleId}' returns a finding, which is dropped. Pass it to report().`);
}

/** For an object that may hold keys of the user's own, so that only one near a known key is a slip. */
export function checkSpelling(what: string, given: object, known: readonly string[]): void {
  for (const key of Object.keys(given).filter((key) => !known.includes(key))) {
    if (nearestName(key, known))
      host.console.warn(`${what} has the key '${key}'. ${suggestName(key, known)}`);
  }
}
