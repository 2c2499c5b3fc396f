import { describeValue, requireListOption } from '../arguments.js';
import { argumentError } from '../errors.js';
import { suggestName } from '../near-match.js';
import { ownValue } from '../reflect.js';
import { defineRule, type Rule } from '../rule.js';

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

const ALLOWANCES = {
  regexp: (value: unknown) => tagOf(value) === 'RegExp',
  symbol: (value: unknown) => typeof value === 'symbol',
  null: (value: unknown) => value === null,
  // Freezing does not stop a Map, a Set or a Date from changing.
  frozen: (value: unknown) => ['Object', 'Array'].includes(tagOf(value)) && Object.isFrozen(value),
};

type Allowance = keyof typeof ALLOWANCES;

/**
 * A constant is a number, a string, a boolean, a bigint or a frozen array of those. `allow` admits more:
 * `'frozen'` stands for any frozen object or array.
 *
 * @example
 * rules.constantType({ allow: ['regexp', 'frozen'] });
 */
export function constantType(options?: { readonly allow?: readonly Allowance[] }): Rule {
  const allowed = requireListOption('constantType', options, 'allow').map((name) => {
    if (Object.hasOwn(ALLOWANCES, name)) return ALLOWANCES[name as Allowance];
    throw argumentError(`constantType cannot allow '${name}'. ${suggestName(name, Object.keys(ALLOWANCES))}`);
  });
  const isSimple = (value: unknown): boolean =>
    ['number', 'string', 'boolean', 'bigint'].includes(typeof value) || allowed.some((fits) => fits(value));

  return defineRule({
    id: 'constant-type',
    description: 'Constants are simple values',
    ignoresFields: true,
    check({ members }, report) {
      for (const member of members) {
        const { kind, value } = member;
        if (kind !== 'constant' || isSimple(value)) continue;
        const isArray = Array.isArray(value);
        const isList = isArray && [...value.keys()].every((i) => isSimple(ownValue(value, `${i}`)));
        if (isList && Object.isFrozen(value)) continue;
        if (isList || (allowed.includes(ALLOWANCES.frozen) && (isArray || tagOf(value) === 'Object'))) {
          const message = `constant is a mutable ${isArray ? 'array' : 'object'}`;
          report({ member, message, suggestion: 'wrap it in Object.freeze()' });
        } else {
          report({
            member,
            message: `constant is ${describeValue(value)}${isArray ? ' of other values' : ''}`,
            suggestion: 'use a number, string, boolean, bigint or a frozen array of those',
          });
        }
      }
    },
  });
}
